#pragma once

// Polynomials modulo a word-sized prime, with values for their variables.

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/algebra/polynomial.h"

namespace mkc {

/// The value of `polynomial` at `point`.
std::uint64_t reduce(const Polynomial& polynomial, std::span<const std::uint64_t> point, std::uint64_t prime);

/// The value at one fixed point modulo one fixed prime. It is for hash tables, and proves nothing.
std::uint64_t fingerprint(const Polynomial& polynomial);
std::uint64_t fingerprint_of_variable(std::size_t variable);
/// The fingerprint of a*b^exponent, from those of a and b.
std::uint64_t times_power(std::uint64_t a, std::uint64_t b, std::int64_t exponent);

/// The coefficients in `variable`, from the constant one up, with the other variables as in `point`.
std::vector<std::uint64_t> reduce_to(std::size_t variable, const Polynomial& polynomial,
                                     std::vector<std::uint64_t> point, std::uint64_t prime);
/// The same, at a point that is drawn from `seed`.
std::vector<std::uint64_t> reduce_to(std::size_t variable, const Polynomial& polynomial, std::uint64_t seed,
                                     std::uint64_t prime);

/// Whether `divisor` divides `dividend` after both are reduced to `variable`. If not, it did not before.
bool divides_when_reduced(const Polynomial& divisor, const Polynomial& dividend, std::size_t variable);

/// The degrees of the irreducible factors of a reduced polynomial. None if it has a repeated factor, or if
/// its last coefficient is 0.
std::vector<std::size_t> factor_degrees(std::span<const std::uint64_t> coefficients, std::uint64_t prime);

/// The distinct roots of a polynomial that is not 0.
std::vector<std::uint64_t> roots_modulo(std::span<const std::uint64_t> coefficients, std::uint64_t prime);

/// The short fractions that are roots of `polynomial` in `variable` modulo a long prime, when the other
/// variables take random values. Few of them fail to be true roots.
std::vector<Rational> likely_rational_roots(const Polynomial& polynomial, std::size_t variable);

}  // namespace mkc
