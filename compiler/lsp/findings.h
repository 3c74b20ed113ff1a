#pragma once

#include "compiler/lsp/document.h"
#include "compiler/lsp/workers.h"

namespace mkc::lsp {

/// What the study of one version of a document has reported so far. A report is an object with some of these
/// four members, each of which replaces what came before.
struct Findings {
  Json diagnostics;  ///< As the protocol has them. `data` holds the title and the edit of a fix.
  Json hints;        ///< Inlay hints, as the protocol has them.
  Json names;        ///< A text for the `subject` of each Occurrence.
  Json places;       ///< For each word and each state that is written out: `begin`, `end` and `text`.
  bool is_complete = false;
};

/// A reached limit becomes a hint, since it says nothing against the text.
Json diagnostic_for(const Document& document, const Diagnostic& diagnostic);

/// For a child process. Finds out all that it can about a text, and reports Findings as it goes.
void study(const Document& document, const Budget& budget, const Sink& report);

}  // namespace mkc::lsp
