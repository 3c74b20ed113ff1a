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

}  // namespace mkc
