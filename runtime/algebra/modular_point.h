#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "runtime/algebra/rational_function.h"
#include "runtime/support/random.h"

namespace mkc {

/// A random point modulo a random 62-bit prime, at which to test identities between functions of one field.
class ModularPoint {
 public:
  explicit ModularPoint(std::uint64_t seed);

  /// Throws DivisionByZero if the point is a pole.
  std::uint64_t operator()(const RationalFunction& value);

  std::uint64_t add(std::uint64_t a, std::uint64_t b) const { return a + b - (a + b >= prime_ ? prime_ : 0); }
  std::uint64_t negative(std::uint64_t a) const { return a == 0 ? 0 : prime_ - a; }
  std::uint64_t multiply(std::uint64_t a, std::uint64_t b) const;

 private:
  std::uint64_t evaluate(const Polynomial& polynomial);
  std::uint64_t power(std::uint64_t base, std::uint64_t exponent) const;

  Random random_;
  std::uint64_t prime_;
  std::uint64_t preinverse_;
  std::vector<std::uint64_t> coordinates_;
  std::unordered_map<FactorId, std::uint64_t> factors_;
};

}  // namespace mkc
