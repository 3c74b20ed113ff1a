#pragma once

#include "compiler/prism/scope.h"

namespace mkc::prism {

// These give an expression whose questions are asked from the start.
Typed translate_measure(const Tree& measure, Scope& scope);
Typed translate_filter(const Tree& filter, Scope& scope);

/// The value of `property` in the initial states, as the body of a query.
Node translate_property(const Tree& property, Scope& scope);

}  // namespace mkc::prism
