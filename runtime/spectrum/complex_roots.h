#pragma once

#include <complex>
#include <span>
#include <vector>

#include "runtime/algebra/rational.h"
#include "runtime/support/budget.h"

namespace mkc {

inline constexpr double kRootPrecision = 1e-9;

struct ComplexRoot {
  std::complex<double> value;
  double error;  ///< A bound, which is at most kRootPrecision times the modulus.
};

/// The roots, less `shift`, of the monic polynomial with these coefficients. They must be distinct, and
/// differ from `shift`. `guesses` has one for each root, or is empty. Returns none if doubles cannot hold
/// them.
std::vector<ComplexRoot> complex_roots(std::span<const Rational> coefficients, std::int64_t shift,
                                       std::vector<std::complex<double>> guesses, Budget& budget);

}  // namespace mkc
