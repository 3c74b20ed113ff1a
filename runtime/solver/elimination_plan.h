#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/solver/weighted_graph.h"
#include "runtime/support/budget.h"
#include "runtime/support/id.h"

namespace mkc {

/// A place in the order of elimination.
using Step = Id<struct StepTag>;

/// An order in which to eliminate the vertices of a graph, and the edges that appear on the way. It depends
/// on no weight, so one plan serves every prime and every point. The last vertex, the root, stays.
class EliminationPlan {
 public:
  /// A triangular pattern. Each row is in increasing order.
  struct Triangle {
    std::vector<std::size_t> first{0};
    std::vector<Step> columns;
    /// How many consecutive columns each row ends with. Most of the work is in the dense end of the order.
    std::vector<Step> runs;

    void append(std::span<const Step> row);
    std::span<const Step> row(Step step) const {
      return {columns.data() + first[step], columns.data() + first[step + 1]};
    }
  };

  /// With kNoVertex for `root`, the order chooses one. It gives up as soon as `runs` of the elimination would
  /// plainly pass the limit on work.
  EliminationPlan(const WeightedGraph& graph, Vertex root, Budget& budget, std::uint64_t runs = 1);

  /// The number of vertices, and so of steps.
  std::uint32_t size() const { return static_cast<std::uint32_t>(order_.size()); }
  Vertex root() const { return order_.back(); }
  Vertex vertex(Step step) const { return order_[step]; }
  Step step(Vertex vertex) const { return steps_[vertex]; }

  /// The edges from each vertex but the root to those eliminated before it, and after it.
  const Triangle& lower() const { return lower_; }
  const Triangle& upper() const { return upper_; }
  std::size_t entries() const { return lower_.columns.size() + upper_.columns.size(); }
  /// How many times a path through an eliminated vertex is added to an edge. For a tree, never.
  std::uint64_t updates() const { return updates_; }

 private:
  std::vector<Vertex> order_;
  std::vector<Step> steps_;
  Triangle lower_;
  Triangle upper_;
  std::uint64_t updates_ = 0;
};

/// The work of an elimination that no iteration would beat.
inline std::uint64_t quick_elimination(const WeightedGraph& graph) {
  return 50'000'000 + 100 * std::uint64_t{graph.edge_count()};
}

/// False for a graph that is large, and neither thin nor nearly a tree. Even to begin a plan for it takes
/// long.
bool may_eliminate_quickly(const WeightedGraph& graph);

}  // namespace mkc
