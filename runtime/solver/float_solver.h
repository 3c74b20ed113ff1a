#pragma once

#include <optional>
#include <vector>

#include "runtime/solver/elimination.h"
#include "runtime/solver/wide_float.h"

namespace mkc {

/// One elimination of a graph of positive numbers in floating point, for any number of right-hand sides.
/// If those are not negative, each result has a small relative error, however far apart the rates are.
class FloatSolver {
 public:
  using Vector = std::vector<WideFloat>;

  /// With kNoVertex for `root`, the order of elimination chooses one. `rates` must outlive the solver.
  FloatSolver(const WeightedGraph& rates, Vertex root, Budget& budget);
  FloatSolver(const FloatSolver&) = delete;
  FloatSolver& operator=(const FloatSolver&) = delete;

  /// The masses that balance the rates, with mass 1 at the root.
  Vector balanced();
  /// The mass that `flows` from outside sustain at each vertex, if the root takes all that reaches it.
  Vector respond(Vector flows);
  /// The transpose of `respond`.
  Vector respond_transposed(Vector gains);

 private:
  /// Calls `substitute(elimination, arithmetic, weights, vector)` in doubles, and if their range does not
  /// suffice, again in wide floats.
  template <class Substitute>
  Vector run(Vector vector, const Substitute& substitute);

  const WeightedGraph& rates_;
  EliminationPlan plan_;
  Budget& budget_;
  Vector weights_;
  std::vector<double> narrow_weights_;
  std::optional<Elimination<double, double>> narrow_;  ///< Absent once a number has left the range.
  std::optional<Elimination<WideFloat, WideFloat>> wide_;
};

}  // namespace mkc
