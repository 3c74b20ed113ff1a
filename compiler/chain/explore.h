#pragma once

#include <optional>

#include "compiler/chain/chain.h"
#include "compiler/chain/horizon.h"
#include "compiler/program/program.h"
#include "runtime/markov/random_letters.h"

namespace mkc {

/// Finds the states and the edges of a program that is not presented. Returns nullopt if `diagnostics` gains
/// an error. It may also throw Endless, InputError, LimitReached or Cancellation.
std::optional<Chain> explore(const Program& program, Budget& budget, Diagnostics& diagnostics,
                             Horizon* horizon = nullptr);

/// The same for a chain that would only be good to have. It gives nullopt, and reports nothing, if it meets
/// an error or a limit, or more than `most_states` states.
std::optional<Chain> try_to_explore(const Program& program, Budget& budget, Diagnostics& warnings,
                                    std::uint64_t most_states, Horizon* horizon = nullptr,
                                    bool needs_domain = false);

/// Whether the states are just those that one start leads to. Only then may `explore` be given a horizon.
bool can_stop_at_horizon(const Program& program);

/// Explores a sound diagram or network again, and notes which rule makes each edge. The edges that are
/// written out count as one rule.
Moves moves_of(const Program& program, Budget& budget);

}  // namespace mkc
