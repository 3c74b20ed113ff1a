#pragma once

#include <vector>

#include "runtime/markov/balance.h"

namespace mkc {

/// For each closed class of a numeric chain, in the order of their first states, the chance that the walk
/// from `start` ends in it.
std::vector<double> absorption_in_floats(const WeightedGraph& chain, Vertex start, Budget& budget);

}  // namespace mkc
