#pragma once

#include <cstdint>
#include <vector>

#include "runtime/graph/components.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

/// Sums over all the paths of a walk, found by pushing mass through its components in topological order.
class Walk {
 public:
  /// At each vertex, the weights and `leak` sum to 1. `components` must outlive the walk.
  Walk(WeightedGraph graph, const Components& components, Budget& budget, RationalFunction leak = {});

  /// For each closed component, the chance that the walk from `start` ends in it. Needs a leak of 0.
  std::vector<RationalFunction> absorption(Vertex start);

  /// For each vertex, the total weight of the paths that end there, where `source` weighs their first
  /// vertices. Paths stop on first entering a closed component.
  std::vector<RationalFunction> until_absorbed(std::vector<RationalFunction> source);

  /// The same where paths never stop. Needs a leak that is not 0.
  std::vector<RationalFunction> for_ever(std::vector<RationalFunction> source);

  /// The source that is 1 at `start`.
  std::vector<RationalFunction> from(Vertex start) const;

 private:
  class Push;

  WeightedGraph graph_;
  const Components& components_;
  Budget& budget_;
  RationalFunction leak_;
  /// The edges between components, by target.
  std::vector<std::size_t> first_entry_;
  std::vector<WeightedGraph::Edge> entries_;
};

}  // namespace mkc
