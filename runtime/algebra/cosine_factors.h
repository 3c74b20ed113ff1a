#pragma once

#include <vector>

#include "runtime/algebra/factoring.h"

namespace mkc {

/// Below this degree the general method is quick, and `cosine_factors` gives none.
inline constexpr std::int64_t kLeastCosineDegree = 24;

/// The irreducible factors of a polynomial in the last variable alone, if its roots are those of the numbers
/// 2 sqrt(c) cos(k pi/n), for 0 < k < n, that are irrational. Otherwise there are none. A walk on a line with
/// constant rates has such eigenvalues, and no prime tells their factors apart.
std::vector<Factor> cosine_factors(const Polynomial& polynomial);

}  // namespace mkc
