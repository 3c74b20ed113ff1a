#pragma once

// Ways to take a closed form apart, each into forms with fewer kinds of kernels.

#include <map>

#include "runtime/decision/line.h"

namespace mkc {

/// The first kernel of a term of `value` that has this head.
std::optional<KernelPower> outer_kernel(const ClosedForm& value, Kernel::Head head);

/// The coefficient of each power of `kernel`.
std::map<std::int64_t, ClosedForm> powers_of(const ClosedForm& value, const Kernel& kernel);

/// A form that divides by no sum and by no function of a parameter, and what it was divided by.
struct Fraction {
  ClosedForm above;
  RationalFunction scale;        ///< The value is `above` times this, over each of `sums`.
  std::vector<ClosedForm> sums;  ///< One may occur several times.
};
Fraction fraction_of(const ClosedForm& value);

/// `value` is `yes` where `condition` holds, and `no` where its opposite does.
struct Branches {
  ClosedForm condition;
  ClosedForm yes;
  ClosedForm no;
};
/// For the first `abs`, `min`, `max`, condition or choice of cases in `value`. It may be infinite in a
/// branch.
std::optional<Branches> branches_of(const ClosedForm& value);

/// The coefficients of the variable, from the constant one up, if `value` is a polynomial in it.
std::optional<std::vector<ClosedForm>> polynomial_in(const ClosedForm& value, const Axis& axis);

/// A function that is a positive multiple of a polynomial in exp(`exponent`).
struct ExponentialPolynomial {
  ClosedForm exponent;
  ClosedForm polynomial;  ///< The variable of the axis stands for that exponential.
};
/// For sums of exponentials and powers whose exponents differ by small multiples of one.
std::optional<ExponentialPolynomial> exponential_polynomial(const ClosedForm& value, const Axis& axis,
                                                            const Domain& domain);

}  // namespace mkc
