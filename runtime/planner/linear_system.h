#pragma once

#include <memory>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "runtime/graph/components.h"
#include "runtime/planner/block.h"

namespace mkc {

/// The equations x A = b and A y = c of a graph of rates, solved one strongly connected component at a time.
///
/// Off the diagonal, A holds minus the rates, and on it the total rate out of each vertex plus `leak`. Loops
/// play no part. A vertex in a sink has the row of the identity instead: it keeps what flows into it.
///
/// So x is the mass that a source b sustains, and y is the functional c of the mass that a unit source at
/// each vertex sustains. All functions throw Cancellation if a sum of rates vanishes.
template <class Number>
class LinearSystem {
 public:
  using Vector = std::vector<Number>;
  using SparseVector = Sparse<Number>;

  /// `is_sink` has an entry for each component. Every other component must have a way out, or a leak.
  /// `rates` and `components` must outlive the system.
  LinearSystem(const WeightedGraph& rates, const Components& components, std::vector<bool> is_sink,
               Budget& budget, Precision precision = {}, RationalFunction leak = {});

  /// The x for a source, or if `is_transposed` the y for a functional. An exact one is tested.
  Vector solve(const SparseVector& given, bool is_transposed = false);

  /// The dot product of that solution with each of `readers`. Of a large component, only those exact values
  /// are found that they need. `blocks`, unless it is null, gets what a test of them needs.
  Vector read(const SparseVector& given, bool is_transposed, std::span<const SparseVector> readers,
              BlockSolutions* blocks);

 private:
  class Sweep;

  /// The edges into each vertex from other components that are not sinks.
  void index_entries();
  /// The total rate from `vertex` out of its component.
  WeightId exit_of(Vertex vertex);
  Block<Number>& block_of(std::uint32_t component);
  bool is_solution(const Sparse<RationalFunction>& given, bool is_transposed,
                   const std::vector<RationalFunction>& values) const;

  const WeightedGraph& rates_;
  const Components& components_;
  std::vector<bool> is_sink_;
  Budget& budget_;
  Precision precision_;
  RationalFunction leak_;
  WeightTable weights_;  ///< Those of the graph, and then sums of them.
  std::vector<WeightId> parts_;
  std::vector<std::size_t> first_entry_;
  std::vector<WeightedGraph::Edge> entries_;
  std::unordered_map<std::uint32_t, std::unique_ptr<Block<Number>>> blocks_;
};

/// For each component, whether it is closed.
std::vector<bool> closed_as_sinks(const Components& components);

}  // namespace mkc
