#pragma once

#include <optional>

#include "runtime/solver/weighted_graph.h"
#include "runtime/solver/wide_float.h"

namespace mkc {

struct BoundedMean {
  WideFloat value;
  double error;  ///< Relative, and proved.
};

/// The mean of `reward`, which is not negative, under the stationary distribution of a strongly connected
/// graph. It does not find that distribution. Absent if `precision` is out of reach, as it is for a very rare
/// event.
std::optional<BoundedMean> bounded_mean(const WeightedGraph& rates, const Sparse<WideFloat>& reward,
                                        double precision, Budget& budget);

}  // namespace mkc
