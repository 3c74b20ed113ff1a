#pragma once

#include <span>
#include <vector>

#include "runtime/algebra/root_isolation.h"
#include "runtime/markov/time.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/spectrum/spectrum.h"

namespace mkc {

struct Root {
  ComplexBall value;  ///< A part that may be 0 has the centre 0.
  /// How fast its part of a distribution dies out: 1 less its modulus, or in continuous time minus its real
  /// part.
  Ball decay;
  std::uint64_t multiplicity;
  std::size_t factor;  ///< Its place among the factors.
};

/// The roots of the `factors` of a matrix, which are numbers, slowest first. If `has_gap`, every irrational
/// root must decay, and the least decay gets at least 8 digits, as far as the limit on work allows.
std::vector<Root> roots_of(std::span<const SpectralFactor> factors, const WeightedGraph& matrix, Time time,
                           bool has_gap, Budget& budget);

/// The `decay` of a rational eigenvalue.
Rational exact_decay(const Rational& eigenvalue, Time time);

}  // namespace mkc
