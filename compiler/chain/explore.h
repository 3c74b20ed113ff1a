#pragma once

#include <optional>

#include "compiler/chain/chain.h"
#include "compiler/program/program.h"

namespace mkc {

/// Finds the states and the edges of a program that is not presented. Returns nullopt if `diagnostics` gains
/// an error. It may also throw InputError, LimitReached or Cancellation.
std::optional<Chain> explore(const Program& program, Budget& budget, Diagnostics& diagnostics);

}  // namespace mkc
