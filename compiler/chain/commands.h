#pragma once

#include "compiler/chain/chain.h"
#include "compiler/program/program.h"
#include "runtime/markov/random_letters.h"

namespace mkc {

/// Fills in the states and the start of `chain` from the network of `program`, and returns its edges.
/// `moves`, unless it is null, gets them too: each with the branches that made it as its rule. Throws
/// InputError.
WeightedGraph explore_network(const Program& program, Chain& chain, Budget& budget, Diagnostics& diagnostics,
                              Moves* moves);

}  // namespace mkc
