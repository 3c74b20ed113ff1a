#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <utility>

#include "runtime/algebra/rational_function.h"

namespace mkc {

/// A double with an exponent of 64 bits: mantissa * 2^(480 exponent). Masses along a queue fall
/// geometrically, and soon leave the range of a double.
struct WideFloat {
  static constexpr int kUnitBits = 480;
  /// Two mantissas from 1/kUnit to kUnit have a product that a double can hold.
  static constexpr double kUnit = 0x1p480;

  /// `number` must be a number.
  static WideFloat of(const RationalFunction& number);

  bool is_zero() const { return mantissa == 0; }
  /// 0 or infinite beyond the range of a double.
  double to_double() const;
  Rational exactly() const;

  /// With a mantissa from the square root of 1/kUnit to that of kUnit, in size.
  WideFloat normalised() const {
    WideFloat result = *this;
    for (; std::abs(result.mantissa) > 0x1p240; ++result.exponent) result.mantissa *= 1 / kUnit;
    for (; std::abs(result.mantissa) < 0x1p-240 && mantissa != 0; --result.exponent) result.mantissa *= kUnit;
    return result;
  }

  /// Adds without normalising, which can wait until a sum is complete.
  void accumulate(WideFloat term) {
    if (term.mantissa == 0) return;
    if (mantissa == 0) exponent = term.exponent;
    if (exponent < term.exponent) std::swap(*this, term);
    const std::int64_t gap = exponent - term.exponent;
    mantissa += gap == 0   ? term.mantissa
                : gap == 1 ? term.mantissa / kUnit
                : gap == 2 ? term.mantissa / kUnit / kUnit
                           : 0;
  }

  friend WideFloat operator*(WideFloat a, WideFloat b) {
    return WideFloat{a.mantissa * b.mantissa, a.exponent + b.exponent}.normalised();
  }

  double mantissa = 0;
  std::int64_t exponent = 0;
};

WideFloat sum(std::span<const WideFloat> terms);
/// Throws Cancellation if `value` is 0.
WideFloat inverse_of_positive(WideFloat value);

/// A weight in the arithmetic of `Number`, which is RationalFunction or WideFloat.
template <class Number>
Number number_of(const RationalFunction& weight) {
  if constexpr (std::is_same_v<Number, WideFloat>) {
    return WideFloat::of(weight);
  } else {
    return weight;
  }
}

}  // namespace mkc
