#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "runtime/solver/weighted_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

/// How far a chain with numeric weights is from its stationary distribution, in total variation, from the
/// worst of some starts. That distance never grows with time.
struct DistanceProblem {
  const WeightedGraph& chain;
  std::span<const Vertex> starts;
  std::uint32_t steps;              ///< The distances at times 0 to this are wanted,
  std::optional<Rational> epsilon;  ///< and the first time at which it is at most this.
};

template <class Number>
struct Distances {
  std::vector<Number> values;
  std::optional<std::uint64_t> time;
};

/// Steps exactly for at most `allowance` operations. What it did not reach is left out.
Distances<Rational> exact_distances(const DistanceProblem& problem, std::span<const Rational> stationary,
                                    std::uint64_t allowance);

/// The same in floating point, where errors decay with the distance. A time that rounding would make
/// meaningless is left out.
Distances<double> float_distances(const DistanceProblem& problem, std::vector<double> stationary,
                                  Budget& budget);

}  // namespace mkc
