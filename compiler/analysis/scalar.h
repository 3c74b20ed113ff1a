#pragma once

#include <array>
#include <string_view>
#include <variant>

#include "runtime/algebra/ball.h"
#include "runtime/algebra/formula_graph.h"
#include "runtime/algebra/rational_function.h"

namespace mkc {

/// How many digits of a float a reader is shown, unless fewer are known.
inline constexpr int kFloatDigits = 12;

/// The answers that are no numbers.
enum class Special : std::uint8_t { False, True, Infinity, MinusInfinity };

inline bool is_truth(Special value) {
  return value <= Special::True;
}

inline std::string_view name_of(Special value) {
  return std::array{"false", "true", "inf", "-inf"}[static_cast<std::size_t>(value)];
}

/// One value of a result. A FormulaTree keeps its shape, and a Ball is a float with its error.
using Scalar = std::variant<RationalFunction, FormulaTree, Ball, Special>;

inline bool is_float(const Scalar& value) {
  return std::holds_alternative<Ball>(value);
}

/// Returns null unless the value is an exact number.
inline const Rational* number_in(const Scalar& value) {
  const auto* function = std::get_if<RationalFunction>(&value);
  return function != nullptr && function->is_number() ? &function->coefficient() : nullptr;
}

/// `number` must be a float or an exact number.
inline Ball ball_of(const Scalar& number) {
  const Rational* exact = number_in(number);
  return exact != nullptr ? Ball(*exact) : std::get<Ball>(number);
}

}  // namespace mkc
