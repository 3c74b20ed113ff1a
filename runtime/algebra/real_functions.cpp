#include "runtime/algebra/real_functions.h"

#include "runtime/algebra/real.h"

namespace mkc {
namespace {

/// Absent unless it is rational.
std::optional<Rational> root_of(const Rational& number, const Rational& degree) {
  if (number.is_one()) return number;
  if (degree > static_cast<std::int64_t>(number.bits())) return {};
  Rational root;
  fmpz_root(fmpq_numref(Flint::raw(root)), fmpq_numref(Flint::raw(number)), *degree.to_int64());
  fmpz_root(fmpq_denref(Flint::raw(root)), fmpq_denref(Flint::raw(number)), *degree.to_int64());
  root = root.numerator() / root.denominator();
  return root.pow(*degree.to_int64()) == number ? std::optional(root) : std::nullopt;
}

}  // namespace

Rounded real_power(const Rational& base, const Rational& exponent) {
  if (base.is_one()) return {1, true};
  if (const std::optional<Rational> root = root_of(base, exponent.denominator());
      root && exponent.numerator().to_int64())
    return {root->pow(*exponent.numerator().to_int64()), true};
  Real result(base);
  mpfr_pow(result.raw, result.raw, Real(exponent).raw, MPFR_RNDN);
  return {result.exactly(), false};
}

Rounded real_logarithm(const Rational& number, const Rational& base) {
  // Near 1, only the distance from it keeps the digits.
  const auto logarithm = [](const Rational& value) {
    Real result(value < Rational(1, 2) ? value : value - 1);
    (value < Rational(1, 2) ? mpfr_log : mpfr_log1p)(result.raw, result.raw, MPFR_RNDN);
    return result.exactly();
  };
  const Rational ratio = Real(logarithm(number) / logarithm(base)).exactly();
  // If it is k/m, then `base` is an m-th power, so m is at most its number of bits.
  for (std::int64_t m = 1; m <= static_cast<std::int64_t>(base.bits()); ++m) {
    const Rational k = (ratio * m + Rational(1, 2)).floor();
    if ((ratio * m - k).abs() > Rational(1, std::int64_t{1} << 60U) ||
        k.abs() > static_cast<std::int64_t>(number.bits()))
      continue;
    if (const std::optional<Rational> root = root_of(base, m); root && root->pow(*k.to_int64()) == number)
      return {k / m, true};
  }
  return {ratio, false};
}

}  // namespace mkc
