#pragma once

// From integers to residues and back. Every Rational here is an integer, unless it is called a fraction.

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "runtime/algebra/rational.h"

namespace mkc {

/// The least prime above `number`.
std::uint64_t next_prime(std::uint64_t number);

/// In [0, modulus).
std::uint32_t residue(const Rational& integer, std::uint32_t modulus);
/// In (-modulus/2, modulus/2].
Rational least_residue(const Rational& integer, const Rational& modulus);

/// The digits of the absolute value, least significant first.
std::vector<std::uint32_t> to_digits(const Rational& integer, std::uint32_t base);
Rational from_digits(std::span<const std::uint32_t> digits, std::uint32_t base);

/// The fraction with this residue whose two parts are both well below the square root of the modulus. Fewer
/// than one residue in 2^`spare_bits` has one.
std::optional<Rational> small_fraction(const Rational& integer, const Rational& modulus, unsigned spare_bits);

/// The fraction with the shortest parts that is within a factor 1 +- 2^-`bits` of `above`/`below`, which are
/// positive.
Rational simplest_near(const Rational& above, const Rational& below, std::uint64_t bits);

/// To the precision of a double, but with a wider range.
long double to_extended(const Rational& integer);

/// Adds `a` times `b`.
void add_product(Rational& total, const Rational& a, const Rational& b);

/// Multiplies by 2^`bits`.
void shift(Rational& integer, std::uint64_t bits);

/// The Chinese remainder theorem for many integers and one list of distinct primes.
class ChineseRemainders {
 public:
  struct Modulus {
    std::uint32_t prime;
    /// Every residue modulo this prime is first multiplied by it.
    std::uint32_t multiplier;
  };

  explicit ChineseRemainders(std::vector<Modulus> moduli);

  const Rational& product() const { return product_; }
  /// The integer of least absolute value with these residues.
  Rational combine(std::span<const std::uint32_t> residues);

 private:
  /// With multipliers that include the inverse of the product of the other primes.
  std::vector<Modulus> moduli_;
  Rational product_ = 1;
  std::size_t limbs_;
  /// The product of all primes but one, for each in turn, and then the product of all.
  std::vector<unsigned long> basis_;  // GMP's limbs are longs.
  std::vector<unsigned long> total_;
};

}  // namespace mkc
