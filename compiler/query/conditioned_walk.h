#pragma once

#include <functional>
#include <span>

#include "runtime/markov/problem.h"

namespace mkc {

/// A walk that remembers which of some conditions have held. It keeps its weights.
struct ConditionedWalk {
  /// `holds(i, state)` tests condition i.
  ConditionedWalk(const WeightedGraph& chain, Time time, std::span<const Vertex> first_states,
                  std::size_t conditions, const std::function<bool(std::size_t, Vertex)>& holds,
                  Budget& budget);

  /// One last vertex stands for all from which some condition can no longer be met.
  Vertex lost() const { return graph.size() - 1; }

  WeightedGraph graph;
  std::vector<Vertex> starts;
  std::vector<Vertex> state_of;  ///< For each vertex but the last.
  std::vector<Mark> marks;       ///< Goal where all have held.
};

}  // namespace mkc
