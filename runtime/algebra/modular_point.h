#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "runtime/algebra/rational_function.h"

namespace mkc {

/// A random point modulo a random 62-bit prime, at which to test identities between functions of one field.
class ModularPoint {
 public:
  /// `draw` gives uniformly random words.
  explicit ModularPoint(std::function<std::uint64_t()> draw);

  /// The value of each function. Throws DivisionByZero if the point is a pole of one.
  std::vector<std::uint64_t> operator()(std::span<const RationalFunction> functions);

  /// The point with these coordinates modulo the same prime. It may be for another field.
  ModularPoint moved_to(std::vector<std::uint64_t> coordinates) const;

  std::uint64_t prime() const { return prime_; }
  std::uint64_t add(std::uint64_t a, std::uint64_t b) const { return a + b - (a + b >= prime_ ? prime_ : 0); }
  std::uint64_t negative(std::uint64_t a) const { return a == 0 ? 0 : prime_ - a; }
  std::uint64_t multiply(std::uint64_t a, std::uint64_t b) const;
  std::uint64_t power(std::uint64_t base, std::uint64_t exponent) const;
  /// Throws DivisionByZero.
  std::uint64_t inverse(std::uint64_t a) const;

 private:
  std::uint64_t evaluate(const Polynomial& polynomial);
  std::uint64_t value_of(FunctionField& field, FactorId factor);

  std::function<std::uint64_t()> draw_;
  std::uint64_t prime_;
  std::uint64_t preinverse_;
  std::vector<std::uint64_t> coordinates_;
  std::vector<std::uint64_t> factors_;  ///< The value of each factor, or the prime where it is not yet known.
};

}  // namespace mkc
