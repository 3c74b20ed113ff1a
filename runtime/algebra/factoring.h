#pragma once

#include <cstdint>
#include <vector>

#include "runtime/algebra/polynomial.h"

namespace mkc {

struct Factor {
  Polynomial base;
  std::int64_t exponent;
};

/// The irreducible factors of a polynomial whose content is 1. Theirs is 1 too.
std::vector<Factor> irreducible_factors(const Polynomial& polynomial);

/// The polynomial with these `coefficients`, from the constant one up, at `ratio` times the monomial `step`,
/// cleared of denominators and of its content.
Polynomial at_scaled_monomial(const RingPointer& ring, std::span<const Rational> coefficients,
                              const Rational& ratio, std::span<const std::int64_t> step);

/// Of polynomials that are not all 0.
Polynomial greatest_common_divisor(std::span<const Polynomial> polynomials);

/// The same as `irreducible_factors`, at a cost that is only worth paying where there are several.
std::vector<Factor> general_factors(const Polynomial& polynomial);

/// Below this degree the general method is quick, and `cosine_factors` gives none.
inline constexpr std::int64_t kLeastCosineDegree = 24;

/// The irreducible factors of a polynomial in the last variable alone, if its roots are those of the numbers
/// 2 sqrt(c) cos(k pi/n), for 0 < k < n, that are irrational. Otherwise there are none. A walk on a line with
/// constant rates has such eigenvalues, and no prime tells their factors apart.
std::vector<Factor> cosine_factors(const Polynomial& polynomial);

}  // namespace mkc
