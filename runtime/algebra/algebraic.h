#pragma once

#include <compare>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "runtime/algebra/ball.h"
#include "runtime/support/budget.h"

namespace mkc {

/// A real algebraic number. Copies share their data.
class Algebraic {
 public:
  explicit Algebraic(const Rational& number = 0);

  /// The different real roots, from the left, of the polynomial with these coefficients, from the constant
  /// one up. It must not be 0.
  static std::vector<Algebraic> real_roots(std::span<const Rational> coefficients, Budget& budget);

  /// Its minimal polynomial, from the constant coefficient up: coprime integers, of which the last is
  /// positive.
  const std::vector<Rational>& polynomial() const;
  std::size_t degree() const { return polynomial().size() - 1; }
  /// Its place among the real roots of that, from 1 on the left.
  std::int64_t index() const;
  /// Absent unless the degree is 1.
  std::optional<Rational> rational() const;
  /// With at least so many accurate bits.
  Ball enclosure(std::int64_t bits) const;

  /// A short rational number strictly between two, of which `low` is the less.
  friend Rational between(const Algebraic& low, const Algebraic& high);
  friend std::strong_ordering operator<=>(const Algebraic& a, const Algebraic& b);
  friend bool operator==(const Algebraic& a, const Algebraic& b) { return std::is_eq(a <=> b); }

 private:
  friend struct Calcium;
  struct Data;

  std::shared_ptr<const Data> data_;
};

}  // namespace mkc
