#pragma once

// Tests of what calculus.h computes, at random points modulo primes. They share no code with it.

#include "runtime/algebra/calculus.h"

namespace mkc {

/// Whether `result` is `scale` times the derivative of `value` by a variable of `field`.
bool certifies_derivative(const RationalFunction& value, const FieldPointer& field, FactorId variable,
                          const RationalFunction& scale, const RationalFunction& result);

bool certifies_leading_term(const RationalFunction& value, const Approach& approach, const LeadingTerm& term);

/// Whether `result` is `value` where its variable i has become `images[i]`.
bool certifies_composition(const RationalFunction& value, std::span<const RationalFunction> images,
                           const RationalFunction& result);

}  // namespace mkc
