#include "compiler/emit/text/readable.h"

#include <fmt/format.h>

namespace mkc {

bool is_too_long_to_read(const Rational& number) {
  return number.bits() > 100;
}

const Ball* decimal_of(const Scalar& value) {
  const auto* tree = std::get_if<FormulaTree>(&value);
  return tree != nullptr && tree->number ? &*tree->number : nullptr;
}

bool is_open_condition(const Scalar& value) {
  const auto* tree = std::get_if<FormulaTree>(&value);
  return tree != nullptr && (*tree->graph)[tree->root].is_condition();
}

std::string readable(const Scalar& value, FormulaPrinter& printer, int float_digits) {
  if (const auto* ball = std::get_if<Ball>(&value)) return readable_decimal(*ball, float_digits);
  if (const Ball* ball = decimal_of(value))
    return formula_text(value, printer) + " ≈ " + readable_decimal(*ball, kExactDigits);
  if (!std::holds_alternative<RationalFunction>(value)) return formula_text(value, printer);
  const auto& function = std::get<RationalFunction>(value);
  const Rational& number = function.coefficient();
  if (!function.is_number() || number.is_integer()) return printer(function);
  if (is_too_long_to_read(number)) return "≈ " + decimal(number);
  const bool is_exact = [&] {
    Rational digits = number.abs();
    for (int i = 0; i < 12 && !digits.is_integer(); ++i) digits = digits * 10;
    return digits.is_integer() && digits < 1'000'000;
  }();
  return fmt::format("{} {} {}", number.to_string(), is_exact ? "=" : "≈", decimal(number));
}

std::string readable_after_name(const Scalar& value, FormulaPrinter& printer, int float_digits) {
  const std::string text = readable(value, printer, float_digits);
  return is_float(value) ? "≈ " + text : is_open_condition(value) ? '(' + text + ')' : text;
}

std::string formula_text(const Scalar& value, FormulaPrinter& printer) {
  if (const auto* special = std::get_if<Special>(&value)) return std::string(name_of(*special));
  const auto* tree = std::get_if<FormulaTree>(&value);
  return tree != nullptr ? tree->text() : printer(std::get<RationalFunction>(value));
}

}  // namespace mkc
