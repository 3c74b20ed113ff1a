#pragma once

#include <variant>

#include "runtime/algebra/formula_graph.h"
#include "runtime/algebra/rational_function.h"

namespace mkc {

/// One value of a result: a rational function, a formula that keeps its shape, or a float.
using Scalar = std::variant<RationalFunction, FormulaTree, double>;

/// Returns null unless the value is an exact number.
inline const Rational* number_in(const Scalar& value) {
  const auto* function = std::get_if<RationalFunction>(&value);
  return function != nullptr && function->is_number() ? &function->coefficient() : nullptr;
}

}  // namespace mkc
