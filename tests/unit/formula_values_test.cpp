#include "runtime/algebra/formula_values.h"

#include <gtest/gtest.h>

#include <cmath>
#include <set>

#include "tests/unit/random_chains.h"

namespace mkc {
namespace {

/// Builds formulas with operators.
struct TestFormula {
  static const std::shared_ptr<FormulaGraph>& graph() {
    static const auto shared = std::make_shared<FormulaGraph>();
    return shared;
  }
  // NOLINTBEGIN(google-explicit-constructor)
  TestFormula(int n) : id(n < 0 ? graph()->negative(graph()->number(-n)) : graph()->number(n)) {}
  TestFormula(const char* name) : id(graph()->name(name)) {}
  TestFormula(PartId part) : id(part) {}
  operator FormulaTree() const { return {graph(), id}; }
  // NOLINTEND(google-explicit-constructor)

  friend TestFormula operator+(TestFormula a, TestFormula b) { return graph()->sum({a.id, b.id}); }
  friend TestFormula operator-(TestFormula a, TestFormula b) { return a + graph()->negative(b.id); }
  friend TestFormula operator*(TestFormula a, TestFormula b) { return graph()->product({a.id, b.id}); }
  friend TestFormula operator/(TestFormula a, TestFormula b) { return graph()->quotient(a.id, b.id); }
  TestFormula to(TestFormula exponent) const { return graph()->raise(id, exponent.id); }
  TestFormula is(const char* sign, TestFormula other) const {
    return graph()->comparison({id, other.id}, sign);
  }

  PartId id;
};

template <class... Arguments>
TestFormula applied(const char* function, Arguments... arguments) {
  return TestFormula::graph()->call(function, {TestFormula(arguments).id...});
}

Enclosure enclosed(TestFormula formula, const NamedPoint& point = {}) {
  Budget budget;
  return enclose_closely(formula, point, 100, 2'000, budget);
}

bool is_near(const Enclosure& found, double expected) {
  return found.kind == Enclosure::Kind::Finite && found.ball.accurate_bits() >= 100 &&
         std::abs(found.ball.to_double() - expected) <= 1e-14 * std::abs(expected);
}

std::optional<Algebraic> algebraic_of(TestFormula formula) {
  Budget budget;
  return algebraic_value(formula, budget);
}

TEST(FormulaValues, RationalPartsAreExact) {
  const TestFormula p = "p";
  const NamedPoint third{{"p", Rational(1, 3)}};
  const TestFormula cases =
      TestFormula::graph()->cases(p.is("<=", TestFormula(1) / 3).id, TestFormula::graph()->infinity(), p.id);
  EXPECT_EQ(enclosed(cases, third).kind, Enclosure::Kind::Infinite);
  EXPECT_EQ(enclosed(cases, {{"p", Ball::around(0.3, 0.1)}}).kind, Enclosure::Kind::Unknown);
  EXPECT_TRUE(is_near(enclosed(cases, {{"p", Rational(1, 2)}}), 0.5));
  EXPECT_EQ(enclosed(1 / (3 * p - 1), third).kind, Enclosure::Kind::Undefined);
  EXPECT_TRUE(enclosed(applied("sqrt", 9 * p * p - 1), third).ball.is_zero());
  EXPECT_TRUE(is_near(enclosed(applied("sqrt", p * p).is("==", p), third), 1));
  EXPECT_TRUE(is_near(enclosed(p.is("!=", p) + (3 * p - 1).to(0), third), 1));
  EXPECT_NEAR(enclosed((2 * p).to(1'000'000'000), third).ball.log2_size(), 1e9 * std::log2(2. / 3), 1e-3);
}

TEST(FormulaValues, OnlyTheWholeMustBeReal) {
  const TestFormula i = applied("sqrt", -1);
  EXPECT_TRUE(is_near(enclosed(applied("exp", i) + applied("exp", 0 - i)), 2 * std::cos(1)));
  EXPECT_EQ(enclosed(i).kind, Enclosure::Kind::Undefined);
  EXPECT_EQ(enclosed(applied("log", 0)).kind, Enclosure::Kind::Undefined);
  EXPECT_TRUE(is_near(enclosed((1 - applied("sqrt", 5)).to(3)), std::pow(1 - std::sqrt(5), 3)));
  EXPECT_TRUE(is_near(enclosed(applied("binomial", 4'000, 2) + applied("factorial", 5)), 7'998'120));
  EXPECT_TRUE(is_near(enclosed(applied("factorial", TestFormula(1) / 2)), std::tgamma(1.5)));
}

TEST(FormulaValues, RootsAndTheirSums) {
  const TestFormula x = "x";
  const TestFormula a = "a";
  for (const NamedPoint& point :
       {NamedPoint{{"a", Rational(1)}}, {{"a", Ball(Rational(1, 3), 300) * Ball(3)}}}) {
    const TestFormula cubic = x.to(3) - a * x - 1;
    EXPECT_TRUE(is_near(enclosed(applied("root", x, cubic, -1), point), 1.324717957244746));
    EXPECT_EQ(enclosed(applied("root", x, cubic, 2), point).kind, Enclosure::Kind::Undefined);
    // Perrin's numbers.
    EXPECT_TRUE(is_near(enclosed(applied("rootsum", x, cubic, x.to(10)), point), 17));
    EXPECT_TRUE(is_near(enclosed(applied("rootsum", x, cubic, applied("root", x, cubic, 1) + x), point),
                        3 * 1.324717957244746));
    EXPECT_TRUE(is_near(enclosed(applied("root", x, x * (x * x - 2 * a), 1), point), -std::sqrt(2)));
  }
  EXPECT_TRUE(is_near(enclosed(applied("rootsum", x, (x - 2).to(3) * (x * x - 3), x * x)), 18));
  EXPECT_EQ(enclosed(applied("rootsum", x, 9 * x * x - 1, 1 / (3 * x - 1))).kind, Enclosure::Kind::Undefined);
}

TEST(FormulaValues, AnIntervalHoldsTheValuesAtItsPoints) {
  check_property([] {
    const TestFormula x = "x";
    const TestFormula t = "t";
    const std::vector<TestFormula> formulas{
        t.to(t),
        TestFormula(0).to(t),
        t.to(TestFormula(1) / 3),
        TestFormula(-2).to(t),
        t.is("==", 0) + t.is(">", 1),
        applied("binomial", t, 2),
        applied("max", t, applied("abs", 1 - t), applied("sqrt", t)),
        applied("rootsum", x, x * x + t * x + 5, applied("exp", x * t)),
        applied("root", x, x.to(3) - 9 * x + t, 2),
        TestFormula::graph()->cases(t.is("<", 1).id, applied("sin", t).id, (1 / t).id)};
    const TestFormula formula = formulas[draw(0, static_cast<int>(formulas.size()) - 1)];
    const Rational centre(draw(-8, 8), 4);
    const Rational radius(1, 1 << draw(0, 9));
    const Enclosure wide = enclosed(formula, {{"t", Ball(centre).widened(Ball(radius))}});
    for (const int side : {-1, 0, 1}) {
      const Enclosure narrow = enclosed(formula, {{"t", centre + side * radius}});
      if (narrow.kind != Enclosure::Kind::Finite || wide.kind == Enclosure::Kind::Unknown) continue;
      require(wide.kind == Enclosure::Kind::Finite && (wide.ball - narrow.ball).sign() == 0,
              FormulaTree(formula).text());
    }
  });
}

TEST(Algebraic, ArithmeticIsExact) {
  const TestFormula x = "x";
  const TestFormula two = applied("sqrt", 2);
  const TestFormula three = applied("sqrt", 3);
  const Algebraic sum = algebraic_of(two + three).value();
  EXPECT_EQ(sum.polynomial(), (std::vector<Rational>{1, 0, -10, 0, 1}));
  EXPECT_EQ(sum.index(), 4);
  EXPECT_TRUE(algebraic_of(applied("sqrt", 5 + 2 * applied("sqrt", 6))) == sum);
  EXPECT_TRUE(algebraic_of(1 / applied("abs", two - three)) == sum);
  EXPECT_TRUE(algebraic_of(applied("sqrt", -2) * applied("sqrt", -8)) == Algebraic(-4));
  EXPECT_TRUE(algebraic_of(applied("min", two, TestFormula(3) / 2)) ==
              algebraic_of(TestFormula(4).to(TestFormula(1) / 4)));
  const TestFormula r = applied("root", x, 3 * x.to(5) - x - 1, 1);
  EXPECT_TRUE(algebraic_of(r.to(10) / (r + 1).to(2)) == Algebraic(Rational(1, 9)));
  EXPECT_EQ(algebraic_of(1 / r).value().polynomial(), (std::vector<Rational>{-3, 0, 0, 0, 1, 1}));
  EXPECT_FALSE(algebraic_of(applied("sqrt", -2)));
  EXPECT_FALSE(algebraic_of(applied("exp", 1)));
  EXPECT_THROW(algebraic_of(1 / (two * three - applied("sqrt", 6))), DivisionByZero);
  EXPECT_EQ(between(*algebraic_of(two), *algebraic_of(three)), Rational(3, 2));
  EXPECT_EQ(between(Algebraic(-1), Algebraic(Rational(-1, 2))), Rational(-2, 3));
}

// The product of x - a for different integers a, plus a little, has a root beside each a.
TEST(Algebraic, RealRootsAreFoundInOrder) {
  check_property([] {
    std::set<int> places;
    for (int count = draw(1, 20); count > 0; --count) places.insert(draw(-12, 12));
    const Rational unit = Rational(3).pow(draw(-20, 19));
    std::vector<Rational> coefficients{1, 0, 1};
    for (const int a : places) {
      coefficients.insert(coefficients.begin(), 0);
      for (std::size_t k = 0; k + 1 < coefficients.size(); ++k) coefficients[k] += -a * coefficients[k + 1];
    }
    coefficients[0] += Rational(draw(-1, 1), 1'000'000);
    for (std::size_t k = 0; k < coefficients.size(); ++k)
      coefficients[k] = coefficients[k] / unit.pow(static_cast<int>(k));
    Budget budget;
    const std::vector<Algebraic> roots = Algebraic::real_roots(coefficients, budget);
    require(roots.size() == places.size(), "the count");
    auto place = places.begin();
    for (const Algebraic& root : roots) {
      const Ball coarse = root.enclosure(70);
      const Ball fine = root.enclosure(300);
      require(fine.accurate_bits() >= 300 && (coarse - fine).sign() == 0 && root.enclosure(70) == coarse,
              "the enclosures");
      require(std::abs((fine / Ball(unit)).to_double() - *place++) < 1e-3, "the place");
      Ball value;
      for (std::size_t k = coefficients.size(); k-- > 0;) value = value * fine + Ball(coefficients[k], 400);
      require(value.sign() == 0, "the value");
    }
  });
}

}  // namespace
}  // namespace mkc
