#pragma once

// The operations of a formula, on values that are exact for as long as they are rational and short. Only
// source files in this folder include it.

#include <string_view>

#include "runtime/algebra/formula_values.h"
#include "runtime/algebra/univariate.h"

namespace mkc {

struct PartValue {
  bool is_finite() const { return kind == Enclosure::Kind::Finite; }
  bool is_infinite() const { return kind == Enclosure::Kind::Infinite; }
  /// Whether it is neither Unknown nor Undefined.
  bool is_known() const { return is_finite() || is_infinite(); }
  /// That of its real part, or 0 if that may be 0.
  int sign() const;

  Enclosure::Kind kind = Enclosure::Kind::Unknown;
  Acb ball;  ///< 1 or -1 if it is Infinite.
  std::optional<Rational> exact;
};

class ComplexArithmetic {
 public:
  ComplexArithmetic(std::int64_t bits, Budget& budget) : bits_(bits), budget_(budget) {}

  std::int64_t bits() const { return bits_; }
  /// Spends the work of so many products.
  void charge(double products) const;

  PartValue number(const Rational& exact) const;
  PartValue number(const Ball& real) const;
  /// Unknown unless the ball is finite.
  PartValue number(Acb ball) const;
  static PartValue infinity(int sign);
  static PartValue undefined() { return {Enclosure::Kind::Undefined}; }
  /// Without an imaginary part that may be 0. With any other, it is Undefined.
  static PartValue real(PartValue value);

  PartValue sum(const PartValue& a, const PartValue& b) const;
  PartValue product(const PartValue& a, const PartValue& b) const;
  PartValue negative(const PartValue& a) const { return product(number(Rational(-1)), a); }
  PartValue inverse(const PartValue& a) const;
  /// The principal value.
  PartValue power(const PartValue& base, const PartValue& exponent) const;
  /// Any function that binds no name.
  PartValue call(std::string_view function, std::span<const PartValue> arguments) const;
  /// 1, 0 or both. `sign` is one of the six that compare.
  PartValue comparison(const PartValue& a, std::string_view sign, const PartValue& b) const;
  /// Holds both.
  PartValue either(const PartValue& a, const PartValue& b) const;

 private:
  /// Whether exact numbers of so many bits are worth their cost. If so, it is charged.
  bool affords(double bits) const;
  PartValue whole_power(const PartValue& base, const Rational& exponent) const;
  PartValue analytic(void (*function)(acb_ptr, acb_srcptr, slong), const PartValue& a) const;
  PartValue extreme(int side, const PartValue& a, const PartValue& b) const;
  PartValue logarithm(const PartValue& a) const;
  PartValue factorial(const PartValue& n) const;
  PartValue binomial(const PartValue& n, const PartValue& k) const;

  std::int64_t bits_;
  Budget& budget_;
};

/// The value of a call of `root` without parameters. Absent unless it exists, and the coefficients are
/// rational.
std::optional<Algebraic> exact_root(const FormulaGraph& graph, PartId call, Budget& budget);

}  // namespace mkc
