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

}  // namespace mkc
