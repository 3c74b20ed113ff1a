#pragma once

#include <span>

#include "runtime/algebra/rational_function.h"

namespace mkc {

/// Each variable of `field`, as a function.
std::vector<RationalFunction> variables_of(const FieldPointer& field);

bool mentions(const RationalFunction& value, FactorId variable);

RationalFunction derivative(const RationalFunction& value, FactorId variable);

/// `value` where its variable i has become `images[i]`. Throws DivisionByZero if its denominator vanishes.
RationalFunction composed(const RationalFunction& value, std::span<const RationalFunction> images);

/// Near a point, a function is about `coefficient` times the distance from it to the power `-pole`.
struct LeadingTerm {
  RationalFunction coefficient;
  std::int64_t pole = 0;  ///< With 0, the coefficient is the value there.
};

/// As a variable of `field` falls to `point`, which must not mention it.
LeadingTerm leading_term(const RationalFunction& value, const FieldPointer& field, FactorId variable,
                         const RationalFunction& point);

/// 1 or -1 if the coefficients show that `value` has that sign wherever its variables are positive. Else 0.
int evident_sign(const RationalFunction& value);

}  // namespace mkc
