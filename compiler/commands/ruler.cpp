#include "compiler/commands/ruler.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "runtime/algebra/decimal.h"

namespace mkc {
namespace {

/// To 12 digits, so that a power of ten is exact.
Rational power_of_ten(double exponent) {
  const double whole = std::floor(exponent);
  return Rational(10).pow(std::llround(whole) - 11) * std::llround(std::pow(10, exponent - whole + 11));
}

}  // namespace

double common_logarithm(const Ball& positive) {
  return positive.centre().log().to_double() / std::numbers::ln10;
}

Ruler::Ruler(const Binding& range, bool is_log, Budget& budget)
    : axis{.name = range.name, .is_log = is_log},
      first(read_number("--plot", range.value[0], budget)),
      last(read_number("--plot", range.value[1], budget)) {
  if (is_log && first.sign() <= 0)
    throw UsageError(fmt::format("--log needs a positive range, but that of `{}` starts at {}", range.name,
                                 decimal(first)),
                     "start it at a small number, such as 1e-6");
  if (first >= last)
    throw UsageError(fmt::format("the range of `{}` in --plot must run upwards", range.name));
  axis.low = coordinate_of(first);
  axis.high = coordinate_of(last);
  const double size = std::max({std::abs(axis.low), std::abs(axis.high), is_log ? 1e4 : 1e-280});
  if (size > 1e300 || axis.high - axis.low < 1e-13 * size) {
    throw UsageError(fmt::format("the range of `{}` in --plot is too {} to draw", range.name,
                                 size > 1e300 ? "wide" : "narrow"),
                     is_log ? "" : "--log reaches beyond the range of a float");
  }
}

Rational Ruler::value_at(const Rational& place) const {
  const Rational value =
      !axis.is_log || place.is_integer()
          ? first + (last - first) * place
          : std::clamp(power_of_ten(std::lerp(axis.low, axis.high, place.to_double())), first, last);
  return axis.is_whole ? std::clamp((value + Rational(1, 2)).floor(), -(-first).floor(), last.floor())
                       : value;
}

double Ruler::coordinate_of(const Rational& value) const {
  return axis.is_log ? common_logarithm(Ball(value)) : value.to_double();
}

std::string Ruler::text_of(const Rational& value) const {
  const double narrowness = (std::max(first.abs(), last.abs()) / (last - first)).to_double();
  return decimal(value, 5 + static_cast<int>(std::max(0.0, std::log10(narrowness))));
}

}  // namespace mkc
