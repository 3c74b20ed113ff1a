#pragma once

#include "compiler/elaborate/declarations.h"
#include "compiler/lsp/answer_notes.h"
#include "compiler/lsp/chain_notes.h"

namespace mkc::lsp {

/// The `names` of Findings: the constants, generators and named states that the text refers to. `chain` is
/// null while the text gives no chain.
Json describe_names(const Document& document, const Ast& ast, Declarations& declared, const ChainNotes* chain,
                    const AnswerNotes& answers, Budget budget);

}  // namespace mkc::lsp
