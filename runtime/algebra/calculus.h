#pragma once

#include <optional>
#include <span>

#include "runtime/algebra/rational_function.h"

namespace mkc {

/// Each variable of `field`, as a function.
std::vector<RationalFunction> variables_of(const FieldPointer& field);

bool mentions(const RationalFunction& value, FactorId variable);

RationalFunction derivative(const RationalFunction& value, FactorId variable);

/// `value` where its variable i has become `images[i]`. Throws DivisionByZero if its denominator vanishes.
RationalFunction composed(const RationalFunction& value, std::span<const RationalFunction> images);

/// A way for one variable to tend to a limit, as a distance e falls to 0. The variable is `point + side*e`,
/// or with no point `side/e`.
struct Approach {
  bool operator==(const Approach&) const = default;

  FieldPointer field;
  FactorId variable = 0;
  std::optional<RationalFunction> point;  ///< It must not mention the variable.
  int side = 1;
};

/// A function is `coefficient * e^order`, plus terms of higher order.
struct LeadingTerm {
  RationalFunction coefficient;
  std::int64_t order = 0;
};

/// The first term that is not 0, or that of `highest_order` if it comes sooner.
LeadingTerm leading_term(const RationalFunction& value, const Approach& approach, std::int64_t highest_order);

}  // namespace mkc
