#pragma once

#include <functional>
#include <span>

#include "compiler/program/formulas.h"

namespace mkc {

/// What a question or a formula comes to. It is exact unless floats went into it, and is then a number.
struct Estimate {
  static Estimate infinity(int sign = 1) { return {.infinite = sign}; }

  bool is_exact() const { return error.is_zero(); }
  /// The sign that all values within the error have, or 0, as for any formula.
  int sure_sign() const;

  RationalFunction value;
  Rational error;    ///< A bound on the distance of `value` from the truth.
  int infinite = 0;  ///< The sign of an infinite one.
};

/// The sum, the product or the power that `entry` makes of `operands`. Throws InputError if it has no value.
/// `sign_of` is asked for the sign of a formula that multiplies `inf`.
Estimate combine(const Formulas& formulas, const Formulas::Entry& entry, std::span<const Estimate> operands,
                 const std::function<int(const RationalFunction&)>& sign_of);

/// The number that `value` is. Throws UsageError if it is a formula, since --float cannot take one.
const Rational& number_for_floats(const RationalFunction& value);

}  // namespace mkc
