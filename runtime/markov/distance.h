#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "runtime/algebra/ball.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

/// How far a chain with numeric weights is from its stationary distribution, in total variation, from the
/// worst of some starts. That distance never grows with time.
struct DistanceProblem {
  const WeightedGraph& chain;
  std::span<const Vertex> starts;   ///< At each time, one of these must be as bad as any state.
  std::uint32_t steps;              ///< The distances at times 0 to this are wanted,
  std::optional<Rational> epsilon;  ///< and the first time at which it is at most this.
};

template <class Number>
struct Distances {
  std::vector<Number> values;
  std::optional<std::uint64_t> time;
  bool is_time_proven = true;  ///< False if the error of the distances leaves room for another time.
};

/// Steps exactly for at most `allowance` operations. What it did not reach is left out.
Distances<Rational> exact_distances(const DistanceProblem& problem, std::span<const Rational> stationary,
                                    std::uint64_t allowance);

/// The same in floating point, with bounds on the errors that decay with the distance. A time that rounding
/// would make meaningless is left out.
Distances<Ball> float_distances(const DistanceProblem& problem, std::span<const Ball> stationary,
                                Budget& budget);

}  // namespace mkc
