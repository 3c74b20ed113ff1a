#include "runtime/solver/wide_float.h"

#include <algorithm>

#include "runtime/solver/weight_table.h"
#include "runtime/support/ensure.h"

namespace mkc {

WideFloat WideFloat::of(const RationalFunction& number) {
  ensure(number.is_number(), "only numbers become floats");
  const Rational& exact = number.coefficient();
  if (exact.bits() < kUnitBits) return WideFloat{exact.to_double()}.normalised();
  const auto bits = static_cast<std::int64_t>(exact.numerator().bits() - exact.denominator().bits());
  const std::int64_t exponent = bits / kUnitBits;
  return WideFloat{(exact / Rational(2).pow(exponent * kUnitBits)).to_double(), exponent}.normalised();
}

double WideFloat::to_double() const {
  return std::ldexp(mantissa, static_cast<int>(std::clamp<std::int64_t>(exponent, -4, 4)) * kUnitBits);
}

Rational WideFloat::exactly() const {
  return Rational::from_double(mantissa) * Rational(2).pow(exponent * kUnitBits);
}

WideFloat sum(std::span<const WideFloat> terms) {
  WideFloat total;
  for (const WideFloat& term : terms) total.accumulate(term);
  return total.normalised();
}

WideFloat inverse_of_positive(WideFloat value) {
  if (value.is_zero()) throw Cancellation();
  return {1 / value.mantissa, -value.exponent};
}

}  // namespace mkc
