#pragma once

#include "runtime/support/budget.h"

namespace mkc::lsp {

/// Speaks the Language Server Protocol on standard input and output until the client exits or goes away.
/// True if it asked for `shutdown` first.
/// It also ends with `client_process`, unless that is 0.
bool serve(Budget budget, int client_process);

}  // namespace mkc::lsp
