#pragma once

#include <memory>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "runtime/graph/components.h"
#include "runtime/solver/block.h"

namespace mkc {

/// The equations x A = b and A y = c of a graph of rates, in any of the four arithmetics. `Number` is
/// WideFloat for floats. For RationalFunction, the solver chooses among symbolic, modular and p-adic.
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
               Budget& budget, RationalFunction leak = {});

  /// The x with x A = 0 and sum 1, for a strongly connected graph.
  static Vector null_vector(const WeightedGraph& rates, Budget& budget);
  /// Each of `functionals` of that x. Floats need a `tolerance`.
  static Vector means(const WeightedGraph& rates, std::span<const SparseVector> functionals,
                      Tolerance* tolerance, Budget& budget);

  /// Lets floats iterate from now on. No source and no functional may then have a negative entry.
  void allow(Tolerance* tolerance) { tolerance_ = tolerance; }

  Vector solve(const SparseVector& source);
  Vector solve_transposed(const SparseVector& functional);
  /// b A^-1 c for each source b, and for each functional c. It solves once for each of whichever are fewer.
  /// Exact results are certified, and of a large component only those values are found that they need.
  std::vector<Vector> evaluate(std::span<const SparseVector> sources,
                               std::span<const SparseVector> functionals);

 private:
  class Sweep;

  /// The edges into each vertex from other components that are not sinks.
  void index_entries();
  /// The total rate from `vertex` out of its component.
  WeightId exit_of(Vertex vertex);
  Block<Number>& block_of(std::uint32_t component);

  const WeightedGraph& rates_;
  const Components& components_;
  std::vector<bool> is_sink_;
  Budget& budget_;
  RationalFunction leak_;
  Tolerance* tolerance_ = nullptr;
  WeightTable weights_;  ///< Those of the graph, and then sums of them.
  std::vector<WeightId> parts_;
  std::vector<std::size_t> first_entry_;
  std::vector<WeightedGraph::Edge> entries_;
  std::unordered_map<std::uint32_t, std::unique_ptr<Block<Number>>> blocks_;
};

/// For each component, whether it is closed.
std::vector<bool> closed_as_sinks(const Components& components);

}  // namespace mkc
