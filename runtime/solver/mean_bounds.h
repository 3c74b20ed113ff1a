#pragma once

#include <optional>

#include "runtime/solver/precision.h"
#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// The mean of `reward`, which holds the values of a PositivePart, under the stationary distribution of a
/// strongly connected graph. It does not find that distribution. Absent if `precision` is out of reach, as it
/// is for a very rare event.
std::optional<Ball> bounded_mean(const WeightedGraph& rates, const Sparse<Ball>& reward, double precision,
                                 Budget& budget);

}  // namespace mkc
