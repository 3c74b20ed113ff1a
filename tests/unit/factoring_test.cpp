#include "runtime/algebra/factoring.h"

#include <gtest/gtest.h>

#include <algorithm>

#include "runtime/algebra/rational_function.h"
#include "runtime/algebra/residues.h"
#include "runtime/support/random.h"

namespace mkc {
namespace {

class Factoring : public testing::Test {
 protected:
  /// How many irreducible factors there are, after checking their product.
  std::int64_t count_factors(const RationalFunction& value) {
    const Polynomial primitive = primitive_part(to_polynomial(value, field));
    Polynomial product = Polynomial::constant(field->ring(), 1);
    std::int64_t count = 0;
    for (const auto& [base, exponent] : irreducible_factors(primitive)) {
      product = product * base.pow(exponent);
      count += exponent;
    }
    EXPECT_EQ(product, primitive);
    return count;
  }

  static RationalFunction series(const RationalFunction& a, const RationalFunction& b, int count) {
    std::vector<RationalFunction> terms;
    terms.reserve(count);
    for (int i = 0; i < count; ++i) terms.push_back(a.pow(i) * b.pow(count - 1 - i));
    return sum(terms);
  }

  Budget budget;
  FieldPointer field = std::make_shared<FunctionField>(std::vector<std::string>{"x", "y", "z"}, budget);
  RationalFunction x = RationalFunction::variable(field, 0);
  RationalFunction y = RationalFunction::variable(field, 1);
  RationalFunction z = RationalFunction::variable(field, 2);
};

TEST_F(Factoring, TheEigenvaluesOfAWalkHaveTheFactorsThatTheGeneralMethodFinds) {
  for (const Rational& c :
       {Rational(1), Rational(2), Rational(1, 12), Rational(4, 9), Rational(5), Rational(7, 3)}) {
    RationalFunction before = 0;
    RationalFunction determinant = 1;
    for (int n = 2; n <= 61; ++n) {
      before = std::exchange(determinant, z * determinant - before * c);
      if (n < 28) continue;
      std::vector<Polynomial> expected;
      for (const Factor& factor :
           irreducible_factors(primitive_part(to_polynomial(determinant * c.denominator().pow(n), field)))) {
        if (factor.base.degree() > 1) expected.push_back(factor.base);
      }
      const Polynomial irrational = Polynomial::product(expected);
      std::vector<Polynomial> found;
      for (const Factor& factor : cosine_factors(irrational)) found.push_back(factor.base);
      EXPECT_TRUE(std::ranges::is_permutation(found, expected)) << n << " " << c.to_string();
      const Polynomial other =
          Polynomial::combination(1, irrational, 1, Polynomial::constant(field->ring(), 1));
      EXPECT_TRUE(cosine_factors(other).empty());
    }
  }
}

TEST_F(Factoring, SplitsGeometricSeriesCheaply) {
  EXPECT_EQ(count_factors(series(x, y, 1001)), 7);
  EXPECT_EQ(count_factors(x.pow(1000) - 1), 16);
  EXPECT_LT(budget.spent(Limit::Work), 10'000'000U);
}

// An extra factor hides the series, so that FLINT gives a second opinion.
TEST_F(Factoring, SplitsGeometricSeriesCompletely) {
  const RationalFunction disguise = 1 + 2 * x + 3 * y + 5 * z;
  for (const RationalFunction& a : {x, -x, 2 * x, x * x, -x * x, 4 * x.pow(4), -x.pow(3), x * x * z}) {
    for (const RationalFunction& b : {RationalFunction(1), 3 * y, y * y}) {
      for (int count = 2; count <= 6; ++count)
        EXPECT_EQ(count_factors(series(a, b, count)) + 1, count_factors(series(a, b, count) * disguise));
    }
  }
}

TEST_F(Factoring, SplitsOffLinearFactorsCheaply) {
  RationalFunction product = (x * x + y * y * y + 1) * (y + 2 * z - 1);
  for (int k = 1; k <= 24; ++k) product = product * (k + (25 - 2 * k) * x + k % 5 * y + k % 2 * z);
  EXPECT_EQ(count_factors(product * (x - y).pow(2)), 28);
  EXPECT_LT(budget.spent(Limit::Work), 100'000'000U);
}

TEST_F(Factoring, TakesNoTangentForAFactor) {
  // Whatever is drawn for y, the line passes through a point where these vanish, meet or touch an axis.
  for (int a = 2; a < 1002; ++a) {
    EXPECT_EQ(count_factors((x.pow(9) + x + (y - a).pow(2)) * (x + y - a + 1) * (x + 2 * (y - a) + 1)), 3)
        << a;
    EXPECT_EQ(count_factors((x.pow(9) + y + 1) * (x + y - a)), 2) << a;
  }
}

TEST_F(Factoring, RefusesToLiftTooManyFactors) {
  RationalFunction product = 1;
  for (int k = 1; k <= 50; ++k) product = product * (k + x * x + k * k * y * y + x * y);
  EXPECT_THROW(count_factors(product), LimitReached);
}

TEST_F(Factoring, NeverTakesAProductForIrreducible) {
  Random random(1);
  const auto small = [&](int bound) { return static_cast<std::int64_t>(random.below(bound)); };
  const auto polynomial = [&] {
    RationalFunction total = 1;
    for (int i = 0; i < 3; ++i)
      total = total + (1 + small(101)) * x.pow(small(4)) * y.pow(small(3)) * z.pow(small(2));
    return total;
  };
  for (int round = 0; round < 100; ++round) {
    const RationalFunction a = polynomial();
    const RationalFunction b = round % 10 == 0 ? a : polynomial();
    EXPECT_EQ(count_factors(a * b), count_factors(a) + count_factors(b));
  }
  EXPECT_EQ(count_factors(x.pow(4) - 10 * x * x + 1), 1);  // It splits modulo every prime.
}

TEST_F(Factoring, SplitsHomogeneousProducts) {
  EXPECT_EQ(count_factors((x * x - 2 * y * z + z * z).pow(2) * (y - x - z) * (x * y + y * z + z * x)), 4);
  EXPECT_EQ(count_factors((x + y).pow(300)), 300);
}

TEST(Rationals, ShareOneDivision) {
  for (const std::int64_t divisor : {1, 360, -360, 7}) {
    const std::vector<Rational> integers{0, 1, -12, 360, 25, 720};
    std::vector<Rational> quotients = integers;
    divide_integers(quotients, divisor);
    for (std::size_t i = 0; i < integers.size(); ++i) EXPECT_EQ(quotients[i], integers[i] / divisor);
  }
}

// FLINT moves an integer from its word to the heap at 2^62.
TEST(Rationals, KeepTheirValueAtTheEdgeOfAWord) {
  constexpr std::int64_t kEdge = std::int64_t{1} << 62U;
  for (const std::int64_t value : {kEdge - 1, kEdge, kEdge + 1, 1 - kEdge, -kEdge, INT64_MAX, INT64_MIN}) {
    Rational inverse = 1 / Rational(value);
    Rational copy = inverse;
    inverse = 0;
    EXPECT_TRUE(inverse.is_zero());
    inverse = std::move(copy);
    copy = 1 / inverse;
    EXPECT_EQ(copy, Rational(value));
    EXPECT_EQ(Rational(value).to_string(), std::to_string(value));
  }
}

TEST_F(Factoring, DividesLongPolynomialsExactlyWhenItCan) {
  const Polynomial divisor = to_polynomial(x * x - y * z + 1, field);
  const Polynomial quotient = to_polynomial((1 + x - 1000 * y + z).pow(9), field);
  EXPECT_EQ((divisor * quotient).divided_by(divisor), quotient);
  EXPECT_FALSE(quotient.divided_by(divisor));
}

TEST(Residues, DetermineSmallIntegersAndFractions) {
  const std::vector<std::uint32_t> primes{2'147'483'647, 2'147'483'629, 101, 2'147'483'587};
  ChineseRemainders remainders({{primes[0], 1}, {primes[1], 1}, {primes[2], 1}, {primes[3], 1}});
  for (const Rational& integer : {Rational(0), Rational(-1), Rational(3).pow(60), -Rational(2).pow(64)}) {
    std::vector<std::uint32_t> residues;
    residues.reserve(primes.size());
    for (const std::uint32_t prime : primes) residues.push_back(residue(integer, prime));
    EXPECT_EQ(remainders.combine(residues), integer);
    EXPECT_EQ(from_digits(to_digits(integer, primes[0]), primes[0]), integer.abs());
  }
  EXPECT_EQ(small_fraction(333'334, 1'000'003, 4), Rational(-1, 3));
}

}  // namespace
}  // namespace mkc
