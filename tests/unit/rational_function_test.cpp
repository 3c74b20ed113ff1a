#include "runtime/algebra/rational_function.h"

#include <gtest/gtest.h>

#include <cmath>

#include "runtime/algebra/formula_printer.h"
#include "runtime/algebra/modular_point.h"
#include "runtime/solver/weight_table.h"
#include "runtime/support/random.h"

namespace mkc {
namespace {

class Functions : public testing::Test {
 protected:
  Budget budget;
  FieldPointer field = std::make_shared<FunctionField>(std::vector<std::string>{"x", "y", "z"}, budget);
  RationalFunction x = RationalFunction::variable(field, 0);
  RationalFunction y = RationalFunction::variable(field, 1);
  RationalFunction z = RationalFunction::variable(field, 2);
};

TEST_F(Functions, CancelToLowestTerms) {
  EXPECT_EQ(to_string((x * x - y * y) / (x + y)), "x - y");
  EXPECT_EQ(to_string(1 / (x * (x + y)) + 1 / (y * (x + y))), "1/(x*y)");
  EXPECT_EQ(to_string(x / (x + y) + y / (x + y)), "1");
  EXPECT_EQ(to_string((x * x + y * z) * (1 / (x * x + y * z))), "1");
}

TEST_F(Functions, FactorAlikeWhicheverFactorsAreKnown) {
  const auto refactored = [&](const RationalFunction& product) {
    return RationalFunction(field, to_polynomial(product, field)).factored();
  };
  for (const RationalFunction& product : {(1 - x).pow(3) * (x + y), (1 - x).pow(2) * (x * x + y * z),
                                          -(x + y).pow(2) * (x * x + y * z).pow(2) * (x * y * z - 2)}) {
    EXPECT_EQ(refactored(product).powers(), product.factored().powers());
    EXPECT_EQ(refactored(product).coefficient(), product.coefficient());
  }
}

TEST_F(Functions, PrintAsPeopleWriteThem) {
  EXPECT_EQ(to_string((x + y * z) / (1 - z * z)), "(x + y*z)/(1 - z^2)");
  EXPECT_EQ(to_string(-x / (2 * y * (x - 1))), "x/(2*y*(1 - x))");
  EXPECT_EQ(to_string(-(x + y)), "-(x + y)");
}

TEST_F(Functions, RefuseToDivideByZero) {
  EXPECT_THROW(x / (y - y), DivisionByZero);
}

TEST_F(Functions, ReplaceOnlyWholeFactors) {
  const RationalFunction total = x + y + z;
  EXPECT_EQ(((total * x + total * y * y) / (total * total * (y + z))).with_factor_replaced(total, 1),
            (x + y * y) / (y + z));
}

TEST_F(Functions, StopAtTheLimitOnTerms) {
  budget.set_maximum(Limit::Terms, 100);
  EXPECT_THROW((x + y + z).pow(30) + 1, LimitReached);
}

TEST_F(Functions, AddInPlaceWithoutChangingTheirTerms) {
  const RationalFunction first = x * x + 2 * y + 3;
  const RationalFunction second = x * x + y * 5 + 1;
  const RationalFunction third = 2 * x * x + y;
  EXPECT_EQ(to_string(sum(std::array{first, second, -third, first})), "7 + 8*y + x^2");
  EXPECT_EQ(to_string(sum(std::array{first, second, -third})), "2*(2 + 3*y)");
  EXPECT_TRUE(sum(std::array{first, second, -(first + second)}).is_zero());
  EXPECT_EQ(to_string(first), "3 + 2*y + x^2");
}

// The alternating sum of the rising factorials is their n-th difference, which is n!.
TEST_F(Functions, MultiplyManyLinesOut) {
  constexpr std::int64_t kCount = 37;
  const RationalFunction t =
      RationalFunction::variable(std::make_shared<FunctionField>(std::vector<std::string>{"t"}, budget), 0);
  std::vector<RationalFunction> terms;
  Rational binomial = 1;
  Rational factorial = 1;
  for (std::int64_t k = 0; k <= kCount; ++k) {
    RationalFunction& term = terms.emplace_back(binomial);
    for (std::int64_t i = 0; i < kCount; ++i) term = term * (t + (i - k));
    binomial = binomial * Rational(k - kCount, k + 1);
    factorial = factorial * std::max<std::int64_t>(k, 1);
  }
  EXPECT_EQ(sum(terms), factorial);
  for (RationalFunction& term : terms) term = term * (2 * t + 1) * (t * t + 1).factored();
  EXPECT_EQ(sum(terms).powers(), ((2 * t + 1) * (t * t + 1).factored()).powers());
  EXPECT_EQ(sum(terms).coefficient(), factorial);
}

TEST_F(Functions, StayApartInCopiesOfATableOfWeights) {
  WeightTable table;
  table.intern(Rational(1, 4));
  WeightTable copy = table;
  EXPECT_EQ(copy.extended().size(), 1U);
  EXPECT_EQ(copy.intern(x), 1U);
  EXPECT_EQ(table.intern(2), 1U);
  EXPECT_EQ(copy.intern(2), 2U);
  EXPECT_TRUE(std::ranges::equal(table.extended(), std::array{0.25L, 2.0L}));
  EXPECT_TRUE(std::ranges::equal(copy.extended(), std::array{0.25L, 0.0L, 2.0L}));
}

TEST_F(Functions, ArithmeticCommutesWithEvaluation) {
  Random random(1);
  ModularPoint at(Random(2));
  std::vector<RationalFunction> pool{x, y, z, 1 - x, x + y, Rational(2, 3)};
  for (int round = 0; round < 500; ++round) {
    const RationalFunction a = pool[random.below(pool.size())];
    const RationalFunction b = pool[random.below(pool.size())];
    const std::vector<std::uint64_t> values = at(std::array{a, b, a + b, a * b});
    ASSERT_EQ(values[2], at.add(values[0], values[1]));
    ASSERT_EQ(values[3], at.multiply(values[0], values[1]));
    if (b.is_zero()) continue;
    ASSERT_EQ(to_string((a / b * b).factored()), to_string(a.factored()));
    if (pool.size() < 25) pool.push_back(round % 2 == 0 ? a + b : a / b);
  }
}

TEST(Rationals, RoundToTheNearestDouble) {
  const Rational two = 2;
  EXPECT_EQ(Rational(1, 10).to_double(), 0.1);
  EXPECT_EQ((-Rational(10).pow(-30)).to_double(), -1e-30);
  EXPECT_EQ(Rational(10).pow(308).to_double(), 1e308);
  EXPECT_EQ(Rational(10).pow(-320).to_double(), 1e-320);
  EXPECT_EQ(Rational(10).pow(-330).to_double(), 0);
  EXPECT_EQ(Rational(10).pow(309).to_double(), HUGE_VAL);
  EXPECT_EQ((two.pow(53) + 1).to_double(), 0x1p53);
  EXPECT_EQ((two.pow(53) + 3).to_double(), 0x1p53 + 4);
  EXPECT_EQ((two.pow(53) + 1 + two.pow(-80)).to_double(), 0x1p53 + 2);
  EXPECT_EQ(two.pow(-1075).to_double(), 0);
  EXPECT_EQ((-two.pow(-1075) - two.pow(-1200)).to_double(), -0x1p-1074);
}

}  // namespace
}  // namespace mkc
