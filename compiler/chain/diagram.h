#pragma once

#include "compiler/chain/chain.h"
#include "compiler/chain/horizon.h"
#include "compiler/program/program.h"
#include "runtime/markov/random_letters.h"

namespace mkc {

/// Fills in the states and the start of `chain` from the transitions and rules of `program`, and returns the
/// edges. They mean nothing if `diagnostics` gains an error.
WeightedGraph explore_diagram(const Program& program, Chain& chain, Budget& budget, Diagnostics& diagnostics,
                              Horizon* horizon);

/// Explores a sound program again, and notes which rule makes each edge. Those that are written out count as
/// one.
Moves moves_of(const Program& program, Budget& budget);

}  // namespace mkc
