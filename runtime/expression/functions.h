#pragma once

// The functions that closed forms are made of. Each simplifies as far as it can without knowing any sign of a
// parameter, and throws NoValue or DivisionByZero where numbers show that it has no value.

#include "runtime/algebra/partial_fractions.h"
#include "runtime/expression/closed_form.h"

namespace mkc::closed {

ClosedForm exp(const ClosedForm& value);
ClosedForm log(const ClosedForm& value);
/// That of a negative number is imaginary, which serves in conjugate pairs.
ClosedForm sqrt(const ClosedForm& value);
/// 0^0 is 1. A negative base needs an exponent that is whole.
ClosedForm power(const ClosedForm& base, const ClosedForm& exponent);
ClosedForm cos(const ClosedForm& value);
ClosedForm sin(const ClosedForm& value);
ClosedForm abs(const ClosedForm& value);
ClosedForm extreme(std::vector<ClosedForm> values, bool is_greatest);
ClosedForm factorial(const ClosedForm& value);
/// It is 0 unless 0 <= k <= n.
ClosedForm binomial(const ClosedForm& n, const ClosedForm& k);
/// n (n - 1) ... (n - k + 1)/k!, which is the same for a whole n that is not negative.
ClosedForm choose(const ClosedForm& n, std::int64_t k);
ClosedForm number(const Algebraic& value, const FieldPointer& field);

/// `orders` are those of Kernel.
ClosedForm compare(const ClosedForm& left, const ClosedForm& right, unsigned orders);
ClosedForm negation(const ClosedForm& condition);
/// `head` is And or Or.
ClosedForm junction(Kernel::Head head, std::span<const ClosedForm> conditions);
inline ClosedForm both(const ClosedForm& a, const ClosedForm& b) {
  return junction(Kernel::Head::And, std::array{a, b});
}
inline ClosedForm either(const ClosedForm& a, const ClosedForm& b) {
  return junction(Kernel::Head::Or, std::array{a, b});
}
ClosedForm infinity(int sign);
/// The sign of such a form, and else 0.
int infinite_sign(const ClosedForm& value);
ClosedForm cases(const ClosedForm& condition, const ClosedForm& yes, const ClosedForm& no);

/// The function of `kernel`, in `field`, on other arguments.
ClosedForm applied(const Kernel& kernel, std::vector<ClosedForm> arguments, const FieldPointer& field);

// In these, x is the last variable of `wide`, and the result lies in the narrower field.

/// The sum of `body` over the roots x, each as often as it is a root.
ClosedForm root_sum(const RationalFunction& polynomial, const ClosedForm& body, const FieldPointer& wide);
/// The same for an irreducible quadratic, with its roots written out.
ClosedForm sum_over_pair(const RationalFunction& quadratic, const ClosedForm& body, const FieldPointer& wide);
RationalFunction discriminant(const RationalFunction& quadratic, const FieldPointer& wide);
/// The greatest real root. No other root may have a greater real part, as is so for a Perron root.
ClosedForm greatest_root(const RationalFunction& polynomial, const FieldPointer& wide);
/// `value` at x = `place`.
ClosedForm at(const ClosedForm& value, const ClosedForm& place, const FieldPointer& wide);

/// The sum of the residues of `fractions` times exp(x `time`), or in steps times x^`time`. So it is the
/// function of time whose Laplace transform, or whose z-transform over z, they are.
ClosedForm in_time(const PartialFractions& fractions, const ClosedForm& time, bool is_in_steps,
                   const FieldPointer& wide);

}  // namespace mkc::closed
