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

/// The same value, with the logarithms of numbers written in those of integers that share no factor. So those
/// cancel that can.
ClosedForm with_logarithms_split(const ClosedForm& value);

/// The condition that `value` is positive, or if `is_weak` not negative.
ClosedForm is_positive(const ClosedForm& value, bool is_weak);
/// The same without a choice, a sum below the line, a logarithm or a square root that `value` has. Absent if
/// it has none.
std::optional<ClosedForm> plainer_sign(const ClosedForm& value, bool is_weak);
/// A difference stands in one of `orders` to 0 if it is positive times one of these. For an equation, it must
/// not be negative times both.
std::vector<int> signs_to_show(unsigned orders);

/// Throws NoValue, and names the other variables of `value`.
[[noreturn]] void refuse_others(const ClosedForm& value, const Axis& axis);
/// Throws NoValue, for an equation whose solutions cannot be listed.
[[noreturn]] void refuse_range(const Axis& axis);

/// The coefficients of the variable, from the constant one up, if `value` is a polynomial in it.
std::optional<std::vector<ClosedForm>> polynomial_in(const ClosedForm& value, const Axis& axis);

/// A homogeneous function of the variable and of one other, which is positive. Its sign is that at their
/// ratio.
struct Rays {
  ClosedForm other;
  Line line;        ///< It holds all the values of the ratio.
  SignChart signs;  ///< Along that.
};
std::optional<Rays> rays_of(const ClosedForm& value, const Axis& axis, const Domain& domain);

/// A function that is a positive multiple of a polynomial in exp(`exponent`).
struct ExponentialPolynomial {
  ClosedForm exponent;
  ClosedForm polynomial;  ///< The variable of the axis stands for that exponential.
};
/// For sums of exponentials and powers whose exponents differ by small multiples of one.
std::optional<ExponentialPolynomial> exponential_polynomial(const ClosedForm& value, const Axis& axis,
                                                            const Domain& domain);

}  // namespace mkc
