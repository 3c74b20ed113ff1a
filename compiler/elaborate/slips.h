#pragma once

#include "compiler/program/interpreter.h"

namespace mkc {

/// Warns where a query averages or lists an answer that is the same in every state, as `mean(time(C)^2)`
/// does.
void warn_of_slips(FunctionId query, const Interpreter& interpreter, Diagnostics& diagnostics);

}  // namespace mkc
