#pragma once

// Questions on all times at once. Let A be the matrix of rates, or that of transitions, of the walk that
// stays where it stops. The transform of a reward X is (x - A)^-1 X. That is the Laplace transform of its
// mean, or the sum of its means over x^(t + 1). It is a total, for the walk that is killed at some rate.

#include "runtime/algebra/partial_fractions.h"
#include "runtime/markov/problem.h"

namespace mkc {

/// The transform of each reward at one `x`, which is the last variable of a wider field, or else is greater
/// than the stationary eigenvalue. Exact values have passed the final test.
template <class Number>
Table<Number> transforms_at(const Problem& problem, std::span<const Sparse<Number>> rewards,
                            const RationalFunction& x);

/// A walk without cycles that has the same law at each time as that of a problem, once its vertices are
/// carried to states. The right Cayley graph of an R-trivial semigroup is one.
struct Cover {
  WeightedGraph rates;
  /// For each vertex, its state, if the root is `start`.
  std::function<std::vector<Vertex>(Vertex start)> states_from;
};

/// The transform of each snapshot by its poles, which `closed::in_time` makes a formula of. Their times are
/// ignored. `find_cover` may be empty. The results have passed the final test.
Table<PartialFractions> poles_of(const Problem& problem,
                                 std::span<const Snapshot<RationalFunction>> snapshots,
                                 const FieldPointer& wide,
                                 const std::function<std::optional<Cover>()>& find_cover);

}  // namespace mkc
