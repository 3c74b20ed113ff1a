#pragma once

#include "runtime/support/budget.h"

namespace mkc::lsp {

/// Speaks the Language Server Protocol on standard input and output until the client exits or goes away.
/// True if it asked for `shutdown` first.
bool serve(Budget budget);

}  // namespace mkc::lsp
