#pragma once

#include <span>
#include <vector>

#include "runtime/algebra/ball.h"
#include "runtime/support/budget.h"

namespace mkc {

struct ComplexBall {
  Ball real;
  Ball imaginary;
};

/// Improves guesses at all the roots of the monic polynomial with these coefficients, from the constant one
/// up, by at most `steps` steps of Durand and Kerner's iteration in Arb. `roots` may start empty. True if the
/// balls are then disjoint, and each is proved to hold one root.
bool isolate_roots(std::span<const Rational> coefficients, std::vector<ComplexBall>& roots, std::int64_t bits,
                   std::int64_t steps);

/// All the roots of the irreducible polynomial with these coefficients, each with so many accurate bits.
std::vector<ComplexBall> complex_roots(std::span<const Rational> coefficients, std::int64_t bits,
                                       Budget& budget);

}  // namespace mkc
