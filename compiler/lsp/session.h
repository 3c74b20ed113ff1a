#pragma once

#include "compiler/lsp/document.h"
#include "compiler/lsp/workers.h"

namespace mkc::lsp {

/// What the client and the server agree on in `initialize`.
struct Session {
  explicit Session(const Json& params);

  /// The result of `initialize`.
  Json answer() const;

  Json client;  ///< Its capabilities for text documents.
  Encoding encoding = Encoding::Utf16;
  bool can_refresh_hints;
  Allowance for_study;
  Allowance for_command;
  int process = 0;  ///< The client's, if it can be seen from here.
};

}  // namespace mkc::lsp
