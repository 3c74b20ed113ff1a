#pragma once

// Terms t(1) = 1, t(2), ... that are positive, and in which t(n + 1)/t(n) is a rational function `ratio` of
// n, the last variable of `wide`. Each function throws NoValue where it finds no formula.

#include "runtime/algebra/one_variable.h"
#include "runtime/expression/closed_form.h"

namespace mkc::tails {

/// `value` at n + `shift`.
RationalFunction shifted(const RationalFunction& value, std::int64_t shift, const FieldPointer& wide);
/// `value` at a number, in the narrower field.
RationalFunction on_level(const RationalFunction& value, std::int64_t level, const FieldPointer& wide);

/// The sum of `polynomial` times t(n) over all n, which must converge.
ClosedForm sum_of_terms(const RationalFunction& ratio, const Univariate& polynomial,
                        const FieldPointer& wide);
/// t(`level`), by powers and factorials.
ClosedForm term_at(const RationalFunction& ratio, const ClosedForm& level, const FieldPointer& wide);

}  // namespace mkc::tails
