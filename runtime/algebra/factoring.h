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

/// Of polynomials that are not all 0.
Polynomial greatest_common_divisor(std::span<const Polynomial> polynomials);

}  // namespace mkc
