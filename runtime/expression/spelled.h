#pragma once

#include <functional>
#include <span>

#include "runtime/algebra/formula_values.h"
#include "runtime/expression/closed_form.h"

namespace mkc {

struct SpellingStyle {
  /// What each rational function of the parameters is written as.
  std::function<RationalFunction(const RationalFunction&)> tidied;
  std::vector<RationalFunction> times;  ///< They stand last in an exponent.
};

/// `value` as an expression of the language, with its terms in the order of their decay. The same value has
/// the same spelling on every run. Throws NoValue if it holds a root that the language cannot name.
FormulaTree spelled(const ClosedForm& value, const SpellingStyle& style = {});
/// The sum of `terms`, in their order.
FormulaTree spelled_sum(std::span<const ClosedForm> terms, const SpellingStyle& style);

/// Whether `spelled` can.
bool can_be_spelled(const ClosedForm& value);

/// The value where variable i is `point[i]`, to `accurate_bits` unless that takes over `most_bits`.
Enclosure enclosure_of(const ClosedForm& value, std::span<const Rational> point, double accurate_bits,
                       std::int64_t most_bits);

/// For a form without parameters. Absent unless it is plainly algebraic. Throws DivisionByZero.
std::optional<Algebraic> algebraic_of(const ClosedForm& value);

}  // namespace mkc
