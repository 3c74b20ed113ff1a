#include "runtime/algebra/decimal.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "runtime/algebra/arb.h"

namespace mkc {
namespace {

using DoubleLimits = std::numeric_limits<double>;
constexpr double kDigitsInABit = 0.30102999566398120;

}  // namespace

bool fits_double(const Ball& ball) {
  return arf_is_zero(arb_midref(Arb::raw(ball))) != 0 || std::isnormal(ball.to_double());
}

std::string decimal(const Ball& ball, int digits) {
  const Ball centre = ball.centre();
  if (centre.is_zero() || (digits <= DoubleLimits::digits10 && fits_double(ball)))
    return fmt::format("{:.{}g}", ball.to_double(), digits);
  char* const written = arb_get_str(Arb::raw(centre), digits, ARB_STR_NO_RADIUS);
  std::string text = written;
  flint_free(written);
  if (text.find('.') == std::string::npos) return text;
  const std::size_t mark = std::min(text.find('e'), text.size());
  std::size_t end = text.find_last_not_of('0', mark - 1);
  if (text[end] != '.') ++end;
  return text.erase(end, mark - end);
}

std::string decimal(const Rational& number, int digits) {
  return decimal(Ball(number, Ball::kLeastBits + 4 * std::int64_t{digits}), digits);
}

std::string decimal_above(const Ball& ball, int digits) {
  // Rounding to the nearest takes away at most 5 parts in 10^digits, so 6 are added first.
  return decimal(ball.abs().upper() * Ball::around(1 + 6 * std::pow(10, -digits)), digits);
}

// Rounding takes up to two thirds of the last unit, so the radius may take one third.
int covered_digits(const Ball& ball, int most) {
  const double accurate = ball.accurate_bits() * kDigitsInABit - std::log10(3);
  if (!ball.is_proven() || accurate >= most) return most;
  if (ball.sign() == 0) return 0;
  // The unit is a greater share of 1.1 than of 9.9. Where the logarithm cannot tell, the worst is assumed.
  constexpr double kSlack = 1e-6;
  const double size = ball.centre().log2_size() * kDigitsInABit;
  const double leading = std::abs(size) < 1e8 ? size - std::floor(size - kSlack) : 1;
  return static_cast<int>(std::clamp<double>(1 + accurate - leading - kSlack, 0, most));
}

std::string covered_decimal(const Ball& ball, int most) {
  if (const int digits = covered_digits(ball, most); digits > 0) return decimal(ball, digits);
  if (ball.sign() == 0) return "0 ± " + decimal_above(ball);
  // Two digits are off by at most a twentieth.
  return decimal(ball, 2) + " ± " + decimal_above(ball.radius() + ball.centre().abs().shifted(-4));
}

std::string readable_decimal(const Ball& ball, int most) {
  constexpr double kNextToOne = 1e-6;
  std::string text = covered_decimal(ball, most);
  if (text != "1" && !(std::abs(ball.to_double() - 1) < kNextToOne)) return text;
  const Ball excess = ball - Ball(1);
  if (excess.sign() == 0 || covered_digits(excess, most) == 0) return text;
  return (excess.sign() < 0 ? "1 - " : "1 + ") + covered_decimal(excess.abs(), most);
}

FullDecimal::FullDecimal(double precision)
    : digits_(std::max(DoubleLimits::max_digits10, static_cast<int>(5.5 - std::log10(precision)))) {}

bool FullDecimal::is_double(const Ball& ball) const {
  return digits_ == DoubleLimits::max_digits10 && fits_double(ball);
}

std::string FullDecimal::operator()(const Ball& ball) const {
  return is_double(ball) ? fmt::format("{}", ball.to_double()) : decimal(ball, digits_);
}

double FullDecimal::rounding(const Ball& ball) const {
  // Whole numbers, and short fractions such as 3/8, are written exactly.
  const arf_srcptr centre = arb_midref(Arb::raw(ball));
  if ((arf_is_int(centre) != 0 && arf_cmpabs_2exp_si(centre, DoubleLimits::digits) < 0) ||
      (arf_is_int_2exp_si(centre, -10) != 0 && arf_cmpabs_2exp_si(centre, 16) < 0))
    return 0;
  // A double is within half a unit of the centre, and its shortest decimal within half a unit of the double.
  return is_double(ball) ? 1.01 * DoubleLimits::epsilon()
                         : std::max(std::pow(10, 1 - digits_), DoubleLimits::denorm_min());
}

Ball FullDecimal::error(const Ball& ball) const {
  return ball.radius() + ball.centre().abs() * Ball::around(rounding(ball));
}

}  // namespace mkc
