#pragma once

#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// A positive rate that is at least the total out of each vertex, wherever all rates are positive. With
/// numbers, it is the greatest of those totals.
RationalFunction uniform_rate(const WeightedGraph& rates);

/// The chain in discrete time whose steps, if they come at the rate `clock`, give the chain of `rates`.
WeightedGraph uniformised(const WeightedGraph& rates, const RationalFunction& clock);

}  // namespace mkc
