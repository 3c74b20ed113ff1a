#pragma once

#include "runtime/expression/closed_form.h"

namespace mkc {

/// Each variable of `field`, as a closed form.
std::vector<ClosedForm> closed_variables(const FieldPointer& field);

bool mentions(const ClosedForm& value, FactorId variable);
bool has_parameter(const ClosedForm& value);

/// `value` where its variable i has become `images[i]`, which lie in `target`. Throws DivisionByZero.
ClosedForm substituted(const ClosedForm& value, std::span<const ClosedForm> images,
                       const FieldPointer& target);
/// The same for one variable.
ClosedForm substituted(const ClosedForm& value, FactorId variable, const ClosedForm& image);

/// Where the derivative of a condition, `abs`, `min` or `max` jumps, the result is that of one side.
ClosedForm derivative(const ClosedForm& value, FactorId variable);

}  // namespace mkc
