#pragma once

#include <span>
#include <vector>

#include "runtime/graph/components.h"
#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// That `totals` are the `readers` of the solution of a LinearSystem for the right-hand side `given`.
struct SweepClaim {
  const WeightedGraph& rates;
  const Components& components;
  const std::vector<bool>& is_sink;
  /// The components of which only some values were found. Those were tested as readings.
  const std::vector<bool>& is_partial;
  const RationalFunction& leak;
  bool is_transposed;
  const Sparse<RationalFunction>& given;
  std::span<const Sparse<RationalFunction>> readers;
  std::span<const RationalFunction> totals;
  /// The solution on the components that have several vertices and are not sinks. The rest follows from it.
  Sparse<RationalFunction> in_blocks;
};

/// Tests the claim at random points.
bool certifies(const SweepClaim& claim);

}  // namespace mkc
