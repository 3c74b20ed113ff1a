#pragma once

#include "compiler/lsp/document.h"
#include "compiler/lsp/workers.h"

namespace mkc::lsp {

/// For a child process. Finds out all that it can about a text, and reports Findings as it goes.
void study(const Document& document, const Budget& budget, const Sink& report);

}  // namespace mkc::lsp
