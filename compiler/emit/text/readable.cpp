#include "compiler/emit/text/readable.h"

#include <fmt/format.h>

#include <cmath>

namespace mkc {

std::string decimal(const Rational& number, int digits) {
  const double rounded = number.to_double();
  if (number.is_zero() || (std::abs(rounded) > 1e-300 && std::abs(rounded) < 1e300))
    return fmt::format("{:.{}g}", rounded, digits);
  const auto bits =
      static_cast<double>(number.numerator().bits()) - static_cast<double>(number.denominator().bits());
  const std::int64_t shift = std::llround(bits * std::log10(2));
  const std::string scaled =
      fmt::format("{:.{}e}", (number / Rational(10).pow(shift)).to_double(), digits - 1);
  const std::size_t mark = scaled.find('e');
  return fmt::format("{}e{:+}", scaled.substr(0, mark), shift + std::stoi(scaled.substr(mark + 1)));
}

bool is_too_long_to_read(const Rational& number) {
  return number.bits() > 100;
}

std::string readable(const Scalar& value, FormulaPrinter& printer) {
  if (const auto* tree = std::get_if<FormulaTree>(&value)) return tree->text();
  if (const auto* rounded = std::get_if<double>(&value)) return fmt::format("{:.12g}", *rounded);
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

std::string formula_text(const Scalar& value, FormulaPrinter& printer) {
  const auto* tree = std::get_if<FormulaTree>(&value);
  return tree != nullptr ? tree->text() : printer(std::get<RationalFunction>(value));
}

}  // namespace mkc
