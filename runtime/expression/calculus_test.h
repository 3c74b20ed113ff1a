#pragma once

// The final test of a derivative, a limit or a series of a closed form. Each sets the claim against values of
// the form itself, in balls, very near a point of the domain. It is false only if that refutes the claim.

#include "runtime/algebra/domain.h"
#include "runtime/expression/closed_form.h"

namespace mkc {

bool withstands_derivative(const ClosedForm& value, FactorId variable, const ClosedForm& claim,
                           const Domain& domain);

/// That `value` - `claim` falls faster than the power `order` of the distance to the end of `approach`.
bool withstands_expansion(const ClosedForm& value, const Approach& approach, const ClosedForm& claim,
                          std::int64_t order, const Domain& domain);

}  // namespace mkc
