#pragma once

#include <optional>
#include <vector>

#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// Masses under which as much flows along each edge as flows back, if there are any. The graph is strongly
/// connected, and its weights are numbers.
std::optional<std::vector<Rational>> reversible_masses(const WeightedGraph& rates, Budget& budget);

}  // namespace mkc
