#pragma once

#include <optional>

#include "compiler/chain/chain.h"
#include "compiler/chain/horizon.h"
#include "compiler/program/program.h"

namespace mkc {

/// Finds the states and the edges of a program that is not presented. Returns nullopt if `diagnostics` gains
/// an error. It may also throw InputError, LimitReached or Cancellation. A `horizon` needs a start, and no
/// declared states.
std::optional<Chain> explore(const Program& program, Budget& budget, Diagnostics& diagnostics,
                             Horizon* horizon = nullptr);

}  // namespace mkc
