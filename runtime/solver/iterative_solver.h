#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runtime/solver/krylov.h"
#include "runtime/solver/precision.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

/// Finds what FloatElimination::respond or its transpose would, without fill, and proves a bound on its
/// error.
class IterativeSolver {
 public:
  struct Bounded {
    std::vector<long double> values;
    double error;  ///< Relative, and for every entry.
  };

  IterativeSolver(const WeightedGraph& rates, Vertex root, bool is_transposed, Budget& budget);

  /// Stops once the error is at most `precision`, or no longer falls. Absent if nothing could be proved.
  std::optional<Bounded> solve(const std::vector<long double>& given, double precision);
  /// Likewise, the masses that balance the rates, with 1 at the root. The equations are nearly singular if
  /// the walk seldom comes there, so the root moves to any vertex that turns out far busier.
  std::optional<Bounded> balance(double precision);
  Vertex root() const { return root_; }

  /// Its solution for a right-hand side c is the y for which A (scale y) = diagonal * scale * c, entry by
  /// entry.
  Krylov scaled_by(std::span<const long double> scale) const;
  long double diagonal(Vertex vertex) const { return diagonal_[vertex]; }

 private:
  using Real = long double;
  using Reals = std::vector<Real>;

  /// Starts from `x`. If the root `may_move`, it stops as soon as it does, with `x` to go on from.
  std::optional<Bounded> improve(const Reals& given, Reals& x, double precision, bool may_move);
  bool move_root(Reals& x);
  /// The sum over the edges of row `vertex`.
  Real gathered(Vertex vertex, const Reals& x) const;
  /// Runs Gauss-Seidel forwards and back until every entry is positive. False if some never is.
  bool smooth(const Reals& given, Reals& x, int least_sweeps);
  /// The relative error of `x` that `majorant` proves, or infinity.
  double proven_error(const Reals& given, const Reals& x, const Reals& majorant) const;
  void spend(std::uint64_t passes);

  WeightedGraph rows_;  ///< An edge leads from each equation to each unknown in it.
  Vertex root_;
  Budget& budget_;
  std::span<const Real> weights_;
  Reals diagonal_;
  std::vector<std::uint32_t> roundings_;  ///< The most that any term of each row goes through.
};

/// Roughly how much flow passes each vertex, some way into a walk that starts everywhere.
std::vector<double> rough_flows(const WeightedGraph& rates, Budget& budget);

/// A vertex that much of that flow passes, which makes a good root.
Vertex busiest_vertex(const WeightedGraph& rates, Budget& budget);

}  // namespace mkc
