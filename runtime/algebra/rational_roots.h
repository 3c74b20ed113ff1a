#pragma once

#include <vector>

#include "runtime/algebra/polynomial.h"

namespace mkc {

/// The short fractions that are roots of `polynomial` in `variable` modulo a long prime, when the other
/// variables take random values. Few of them fail to be true roots.
std::vector<Rational> likely_rational_roots(const Polynomial& polynomial, std::size_t variable);

}  // namespace mkc
