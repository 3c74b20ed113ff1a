#include "runtime/algebra/decimal.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tests/unit/random_chains.h"

namespace mkc {
namespace {

Rational read_decimal(const std::string& text) {
  if (text[0] == '-') return -read_decimal(text.substr(1));
  const std::size_t mark = std::min(text.find('e'), text.size());
  std::int64_t exponent = mark < text.size() ? std::stoll(text.substr(mark + 1)) : 0;
  std::string digits = text.substr(0, mark);
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    exponent -= static_cast<std::int64_t>(mark - point - 1);
    digits.erase(point, 1);
  }
  return Rational::from_digits(digits) * Rational(10).pow(exponent);
}

/// Centres near 1 and near powers of 10 are likely, as are exponents beyond those of a double.
Ball random_ball() {
  const Rational nearness = Rational(draw(-999, 999), 7) * Rational(10).pow(-draw(0, 25));
  const Rational leading = draw(0, 1) == 0 ? 1 + nearness : Rational(draw(-9'999, 9'999), 1 << draw(0, 12));
  const Rational centre = leading * Rational(10).pow(draw(0, 1) == 0 ? draw(-2, 2) : draw(-400, 400));
  const Rational share = draw(0, 4) == 0 ? 0 : Rational(draw(1, 99)) * Rational(10).pow(-draw(0, 40));
  return Ball(centre, draw(64, 200)).widened(Ball(centre * share));
}

/// The greatest distance of the decimal from anything in the ball.
Rational farthest_from(const std::string& text, const Ball& ball) {
  return (read_decimal(text) - ball.to_rational()).abs() + ball.radius().to_rational();
}

TEST(Decimal, TheWrittenValueAndItsErrorHoldTheBall) {
  const auto property = [] {
    const Ball ball = random_ball();
    const int asked = draw(1, 40);
    const FullDecimal full(std::pow(10, -asked));
    const std::string error = decimal_above(full.error(ball), 3);
    const std::string both = full(ball) + " ± " + error;
    require(farthest_from(full(ball), ball) <= read_decimal(error), both);
    const Rational allowed =
        ball.radius().to_rational() + ball.to_rational().abs() / Rational(10).pow(asked + 2);
    require(read_decimal(error) <= allowed * Rational(102, 100), both);
  };
  check_property(property, 2'000);
}

TEST(Decimal, AReaderSeesOnlyCoveredDigits) {
  const auto property = [] {
    const Ball ball = random_ball();
    const int most = draw(1, 30);
    const std::string text = covered_decimal(ball, most);
    const int digits = covered_digits(ball, most);
    if (digits == 0) {
      const Rational error = read_decimal(text.substr(text.rfind(' ') + 1));
      return require(farthest_from(text.substr(0, text.find(' ')), ball) <= error, text);
    }
    if (ball.is_zero()) return require(text == "0", text);
    const Rational size = read_decimal(text).abs();
    Rational first_place = Rational(10).pow(std::llround(ball.centre().log2_size() * std::log10(2)) + 1);
    while (first_place > size) first_place = first_place / 10;
    const Rational unit = first_place / Rational(10).pow(digits - 1);
    require(farthest_from(text, ball) <= unit, text);
    require(digits == most || unit < 400 * ball.radius().to_rational(), text + " has too few digits");
  };
  check_property(property, 2'000);
}

TEST(Decimal, WritesAnyExponentAndWhatIsNextToOne) {
  const Ball tiny = Ball(Rational(1, 10), 200).pow(4'000'000'000) * Ball(Rational(39, 10));
  EXPECT_EQ(covered_decimal(tiny, 9), "3.9e-4000000000");
  EXPECT_EQ(covered_decimal(Ball(-39) / tiny, 9), "-1e+4000000001");
  EXPECT_EQ(readable_decimal(Ball::around(1 - 2.84e-11L, 2e-14), 9), "1 - 2.84e-11");
  EXPECT_EQ(readable_decimal(Ball::around(1 - 2.84e-11L, 1e-10), 9), "1");
  EXPECT_EQ(readable_decimal(Ball::around(1e-17, 1.8e-17), 9), "0 ± 3e-17");
}

}  // namespace
}  // namespace mkc
