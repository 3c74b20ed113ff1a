#pragma once

#include <cstdint>
#include <span>

#include "runtime/algebra/function_field.h"

namespace mkc {

/// A rational function in lowest terms: coefficient * cofactor * a product of powers of irreducibles.
///
/// The denominator is always factored, so cancelling is trial division and no gcd is ever taken. The
/// cofactor is the part of the numerator that nothing has yet needed to factor.
class RationalFunction {
 public:
  RationalFunction() = default;
  RationalFunction(Rational value);      // NOLINT(google-explicit-constructor): a number is a function.
  RationalFunction(std::int64_t value);  // NOLINT(google-explicit-constructor)
  RationalFunction(const FieldPointer& field, const Polynomial& polynomial);
  static RationalFunction product_of(const FieldPointer& field, Powers powers);
  static RationalFunction variable(const FieldPointer& field, FactorId index) {
    return product_of(field, {{index, 1}});
  }

  bool is_zero() const { return coefficient_.is_zero(); }
  bool is_number() const { return !cofactor_ && powers_.empty(); }
  /// Null for a number.
  const FieldPointer& field() const { return field_; }
  const Rational& coefficient() const { return coefficient_; }
  /// Absent if it is 1. Else its content is 1 and its degree at least 2.
  const Polynomial& cofactor() const { return cofactor_; }
  const Powers& powers() const { return powers_; }

  /// The same for equal functions, however far their numerators are factored.
  std::uint64_t hash() const;

  RationalFunction operator-() const;
  RationalFunction inverse() const;
  RationalFunction pow(std::int64_t exponent) const;

  /// The same function with its cofactor factored too.
  RationalFunction factored() const;
  /// The same function, factored where that is cheap. For results that someone will read.
  RationalFunction tidied() const;
  /// The function with every factor equal to `irreducible` replaced by `value`.
  RationalFunction with_factor_replaced(const RationalFunction& irreducible, const Rational& value) const;
  /// Calls `visit(polynomial, exponent)` for each of the powers, and then for the cofactor.
  void for_each_factor(const auto& visit) const {
    for (const auto& [factor, exponent] : powers_) visit(field_->factor(factor), exponent);
    if (cofactor_) visit(cofactor_, 1);
  }
  /// The function in which each of those polynomials has become the function `image(polynomial)`.
  RationalFunction with_factors(const auto& image) const {
    RationalFunction result = coefficient_;
    for_each_factor([&](const Polynomial& factor, std::int64_t exponent) {
      result = result * image(factor).pow(exponent);
    });
    return result;
  }
  /// The function of `target` in which variable i has become `images[i]`.
  RationalFunction substituted(const FieldPointer& target, std::span<const Polynomial> images) const;

  friend RationalFunction operator*(const RationalFunction& a, const RationalFunction& b);
  friend RationalFunction operator+(const RationalFunction& a, const RationalFunction& b);
  friend RationalFunction sum(std::span<const RationalFunction> terms);

 private:
  /// Adds over the least common denominator.
  static RationalFunction add(std::span<const RationalFunction* const> terms);
  /// Divides `factor` out of the cofactor, at most `most` times.
  void extract(FactorId factor, std::int64_t most);
  /// Restores the invariants after the cofactor or the powers have changed.
  void settle();

  FieldPointer field_;
  Rational coefficient_;
  Polynomial cofactor_;
  Powers powers_;
};

RationalFunction sum(std::span<const RationalFunction> terms);
RationalFunction operator-(const RationalFunction& a, const RationalFunction& b);
RationalFunction operator/(const RationalFunction& a, const RationalFunction& b);
bool operator==(const RationalFunction& a, const RationalFunction& b);

/// Divides each of `values` by one function, with less work than it takes to do so in turn.
void divide_all(std::span<RationalFunction> values, const RationalFunction& divisor);

/// The greatest product of a number and known factors that leaves polynomials with integer coefficients.
RationalFunction common_factor(std::span<const RationalFunction> values);

/// A function with no denominator, multiplied out in `field`.
Polynomial to_polynomial(const RationalFunction& value, const FieldPointer& field);

}  // namespace mkc
