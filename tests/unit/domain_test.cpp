#include "runtime/algebra/domain.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "runtime/algebra/formula_printer.h"
#include "runtime/solver/calculus_certificate.h"
#include "runtime/support/random.h"
#include "tests/unit/random_chains.h"

namespace mkc {
namespace {

class Domains : public testing::Test {
 protected:
  /// A multiple of a few powers of `factors`, at times multiplied out.
  RationalFunction random_product(const std::vector<RationalFunction>& factors) const {
    RationalFunction product = draw(0, 1) == 0 ? -2 : 3;
    RationalFunction below = 1;
    for (int count = draw(1, 3); count > 0; --count) {
      RationalFunction& side = draw(0, 3) == 0 ? below : product;
      side = side * factors[draw(0, static_cast<int>(factors.size()) - 1)];
    }
    return (draw(0, 1) == 0
                ? product
                : RationalFunction(field, to_polynomial(product / product.coefficient().abs(), field))) /
           below;
  }

  RationalFunction random_polynomial() const {
    const std::vector<RationalFunction> monomials{1, 1, x, x, y, y, z, z, x * y, x * x, y * z};
    RationalFunction total;
    for (int count = draw(1, 3); count > 0; --count) total = total + draw(-2, 2) * monomials[draw(0, 10)];
    return total.is_zero() ? x : total;
  }

  /// 0 at a pole too.
  static int sign_at(RationalPoint& point, const RationalFunction& value) try {
    return point(value).sign();
  } catch (const DivisionByZero&) {
    return 0;
  }

  static std::string spelled(const Domain& domain, const RationalFunction& value) {
    std::string text = to_string(value) + " where these are positive:";
    for (const RationalFunction& condition : domain.conditions()) text += " " + to_string(condition) + ";";
    return text;
  }

  Budget budget;
  FieldPointer field = std::make_shared<FunctionField>(std::vector<std::string>{"x", "y", "z"}, budget);
  RationalFunction x = RationalFunction::variable(field, 0);
  RationalFunction y = RationalFunction::variable(field, 1);
  RationalFunction z = RationalFunction::variable(field, 2);
  Rational half{1, 2};
  Rational tiny{1, 1'000'000'000'000};
};

// The roots are known, so the points just beside them meet every interval on which the signs are constant.
TEST_F(Domains, OneVariableIsDecidedExactly) {
  const std::vector<std::pair<RationalFunction, std::vector<double>>> roots{
      {y, {0}},
      {y - 1, {1}},
      {y + half, {-0.5}},
      {y - Rational(1'414'213'562, 1'000'000'000), {1.414213562}},
      {y * y - 2, {-std::sqrt(2), std::sqrt(2)}},
      {y * y - y - 1, {(1 - std::sqrt(5)) / 2, (1 + std::sqrt(5)) / 2}},
      {y.pow(3) - 3, {std::cbrt(3)}},
      {y * y + y + 1, {}}};
  std::vector<RationalFunction> factors;
  for (const auto& [factor, places] : roots) factors.push_back(factor);
  const auto holds = [](const RationalFunction& value, const RationalFunction& factor) {
    return std::ranges::count(value.factored().powers(), factor.factored().powers()[0].factor,
                              &Power::factor) > 0;
  };
  check_property(
      [&] {
        std::vector<RationalFunction> weights;
        for (int count = draw(1, 3); count > 0; --count) weights.push_back(random_product(factors));
        const RationalFunction value = random_product(factors);
        discard_unless(!value.is_number());
        const Domain domain(weights);
        std::set<int> signs;
        for (const auto& entry : roots) {
          const bool is_cut_out = std::ranges::any_of(
              weights, [&](const RationalFunction& weight) { return holds(weight, entry.first); });
          for (const double root : entry.second) {
            for (const int side : {-1, 1}) {
              RationalPoint point({0, Rational::from_double(root) + tiny * side, 0});
              if (domain.place_of(point) != Domain::Place::Inside) continue;
              signs.insert(sign_at(point, value));
              if (!is_cut_out && holds(value, entry.first)) signs.insert(0);
            }
          }
        }
        require(domain.is_empty() == signs.empty(), "emptiness: " + spelled(domain, value));
        require(domain.sign(value) == (signs.size() == 1 ? *signs.begin() : 0), spelled(domain, value));
      },
      500);
}

// The boundaries have small coefficients, so many points lie on them or just beside them.
TEST_F(Domains, WhatIsProvedHoldsAtEveryPointInside) {
  int proved = 0;
  int empty = 0;
  check_property(
      [&] {
        std::vector<RationalFunction> factors{x, y, 1 - x, 1 - x - y};
        for (int count = 0; count < 3; ++count) factors.push_back(random_polynomial());
        std::vector<RationalFunction> weights;
        for (int count = draw(1, 5); count > 0; --count)
          weights.push_back(draw(0, 1) == 0 ? random_product(factors) : factors[draw(0, 6)]);
        const Domain domain(weights);
        const auto some_weight = [&] { return weights[draw(0, static_cast<int>(weights.size()) - 1)]; };
        const std::vector<RationalFunction> values{random_polynomial(), random_product(factors),
                                                   some_weight() * some_weight(),
                                                   some_weight() + draw(-1, 2) * some_weight()};
        const bool is_empty = domain.is_empty();
        empty += is_empty ? 1 : 0;
        std::vector<int> signs;
        for (const RationalFunction& value : values) {
          signs.push_back(domain.sign(value));
          proved += signs.back() != 0 && !value.is_number() ? 1 : 0;
        }
        Random random(draw(0, 1'000'000));
        const auto coordinate = [&] {
          const auto between = [&](std::int64_t most) {
            return static_cast<std::int64_t>(random.below(2 * most + 1)) - most;
          };
          return Rational(between(4), 2 + between(1)) + tiny * between(2);
        };
        for (int round = 0; round < 300; ++round) {
          RationalPoint point({coordinate(), coordinate(), coordinate()});
          if (domain.place_of(point) != Domain::Place::Inside) continue;
          require(!is_empty, "emptiness: " + spelled(domain, 1));
          for (std::size_t i = 0; i < values.size(); ++i) {
            if (signs[i] != 0) require(sign_at(point, values[i]) == signs[i], spelled(domain, values[i]));
          }
        }
      },
      300);
  EXPECT_GT(proved, 200);
  EXPECT_GT(empty, 10);
}

TEST_F(Domains, FindTheSignsThatChainsNeed) {
  const Domain simplex({x, y, z, 1 - x - y - z});
  EXPECT_EQ(simplex.sign((1 - x) * (1 - y - z)), 1);
  EXPECT_EQ(simplex.sign(x * y + z * z - 1), -1);
  EXPECT_EQ(simplex.sign(x - y), 0);
  const Domain tilted({x * (half + y), x * (half - y), 1 - x});
  EXPECT_EQ(tilted.sign(x * (1 - 4 * y * y)), 1);
  EXPECT_EQ(tilted.sign(y), 0);
  EXPECT_EQ(tilted.sign(y * y), 0);
  const Domain products({x * y, y * z});
  EXPECT_EQ(products.sign(x * z), 1);
  EXPECT_EQ(products.sign(x), 0);
  EXPECT_TRUE(products.narrowed({-x * z}).is_empty());
  EXPECT_EQ(Domain().sign(1 + x * x * y * y), 1);
  EXPECT_TRUE(Domain({x - y, y - z, z - x}).is_empty());
}

TEST_F(Domains, SayUnknownPastTheirAllowance) {
  std::vector<RationalFunction> weights{x, 1 - x};
  for (int i = 1; i <= 2'000; ++i) weights.push_back(x.pow(400) + i * x.pow(7) - x + 1);
  const Domain domain(weights);
  const std::uint64_t before = budget.spent(Limit::Work);
  EXPECT_FALSE(domain.is_empty());
  EXPECT_EQ(domain.sign(x - 1), -1);
  EXPECT_LT(budget.spent(Limit::Work) - before, 2'000'000'000U);
}

TEST_F(Domains, AWrongDerivativeIsRejected) {
  const RationalFunction value = (x.pow(3) + y * z + 1) / ((x - y).pow(2) * (x + z));
  const RationalFunction right = derivative(value, 0);
  EXPECT_TRUE(certifies_derivative(value, field, 0, y, right * y));
  EXPECT_FALSE(certifies_derivative(value, field, 0, 1, right + tiny));
  EXPECT_FALSE(certifies_derivative(value, field, 1, 1, right));
  EXPECT_FALSE(certifies_derivative(3, field, 0, 1, 1));
  const std::array<RationalFunction, 3> images{half, 2 * z, z};
  EXPECT_TRUE(certifies_composition(value, images, composed(value, images)));
  EXPECT_FALSE(certifies_composition(value, images, value));
}

TEST_F(Domains, AWrongLimitIsRejected) {
  const RationalFunction value = (x.pow(5) - z.pow(5)) / ((x - y).pow(3) * (x + z));
  for (const std::optional<RationalFunction>& point : {std::optional(y), {z}, {half}, {}}) {
    for (const int side : {-1, 1}) {
      const Approach approach{field, 0, point, side};
      const auto [coefficient, order] = leading_term(value, approach, INT64_MAX);
      EXPECT_TRUE(certifies_leading_term(value, approach, {coefficient, order}));
      EXPECT_TRUE(certifies_leading_term(value, approach, leading_term(value, approach, 0)));
      EXPECT_FALSE(certifies_leading_term(value, approach, {-coefficient, order}));
      EXPECT_FALSE(certifies_leading_term(value, approach, {coefficient, order - 1}));
      EXPECT_FALSE(certifies_leading_term(value, approach, {0, order + 1}));
    }
  }
}

}  // namespace
}  // namespace mkc
