#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "runtime/algebra/modular_point.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

/// Lumps of vertices that have equal masses because flow enters them alike, as it does under a symmetry.
struct Lumping {
  /// Numbered in the order of their first members.
  std::vector<Vertex> lump_of;
  std::vector<std::int64_t> sizes;
  /// The total rate from each lump to each other. It is balanced by the mass of one member of each.
  WeightedGraph rates;
};

/// The coarsest lumping of a strongly connected graph, or nothing if that has over `most` lumps.
/// Rates are compared at the point `at`, so whatever follows from the result must be tested at another.
std::optional<Lumping> lump(const WeightedGraph& rates, Vertex most, ModularPoint at, Budget& budget);

}  // namespace mkc
