#pragma once

#include <complex>
#include <optional>
#include <span>
#include <vector>

#include "runtime/markov/time.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/spectrum/spectrum.h"

namespace mkc {

/// The eigenvalue that belongs to a stationary distribution.
inline std::int64_t stationary_eigenvalue(Time time) {
  return time == Time::Discrete ? 1 : 0;
}

struct Root {
  std::complex<double> value;
  /// How fast its part of a distribution dies out: 1 less its modulus, or in continuous time minus its real
  /// part.
  double decay;
  double error;  ///< A bound, for both.
  std::uint64_t multiplicity;
  std::size_t factor;  ///< Its place among the factors.
};

/// The roots of the `factors` of a matrix, which are numbers, slowest first. Returns nullopt if doubles
/// cannot hold them.
std::optional<std::vector<Root>> roots_of(std::span<const SpectralFactor> factors,
                                          const WeightedGraph& matrix, Time time, Budget& budget);

/// The `decay` of a rational eigenvalue.
Rational exact_decay(const Rational& eigenvalue, Time time);

}  // namespace mkc
