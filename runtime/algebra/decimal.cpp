#include "runtime/algebra/decimal.h"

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

}  // namespace mkc
