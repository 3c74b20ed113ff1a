// Conditions and their solutions are set against exact values, at random points and beside each boundary.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "runtime/algebra/formula_printer.h"
#include "runtime/algebra/formula_values.h"
#include "runtime/algebra/rational_point.h"
#include "tests/unit/asking.h"

namespace mkc {
namespace {

struct Relation {
  static Relation any() { return {draw(0, 1) == 0 ? -1 : 1, draw(0, 1) == 0}; }
  std::string text() const { return std::string(side < 0 ? "<" : ">") + (is_weak ? "=" : ""); }
  bool holds_of(int sign) const { return sign == side || (sign == 0 && is_weak); }

  int side;
  bool is_weak;
};

/// Absent where that cannot be told, as exactly on an irrational bound.
std::optional<Ball> enclosed_at(const Scalar& value, const NamedPoint& point, Budget& budget) {
  if (const auto* special = std::get_if<Special>(&value)) return Ball(*special == Special::True ? 1 : 0);
  if (const auto* ball = std::get_if<Ball>(&value)) return *ball;
  const auto* function = std::get_if<RationalFunction>(&value);
  const Enclosure found =
      enclose(function != nullptr ? tree_of(*function) : std::get<FormulaTree>(value), point, 400, budget);
  return found.kind == Enclosure::Kind::Finite ? std::optional(found.ball) : std::nullopt;
}

void require_truth(const Scalar& condition, const NamedPoint& point, bool is_met, Budget& budget,
                   std::string what) {
  for (const auto& [name, value] : point)
    what += fmt::format("\n{} = {}", name, std::get<Rational>(value).to_string());
  const std::optional<Ball> found = enclosed_at(condition, point, budget);
  require(found && found->is_exact() && found->is_zero() != is_met, what);
}

TEST(Conditions, InOneParameterTheyChangeExactlyAtTheSolutions) {
  check_property(
      [] {
        const bool is_discrete = draw(0, 2) != 0;
        const std::string text = is_discrete ? random_diagram(Odds::Symbolic, 6) + "assume 0 < p < 1;"
                                             : random_rates(Odds::Symbolic) + "assume 0 < p < 4;";
        const std::string value =
            fmt::format("from(1, {} + {} * (p - 1/2)^2)",
                        is_discrete && draw(0, 1) == 0 ? "after(4, state)" : "mean(state)", draw(1, 6));
        const auto random_point = [&] { return Rational(draw(1, 59), is_discrete ? 60 : 15); };
        // A level that is reached gives a boundary, which is rational unless the level is shifted.
        Rational level;
        const Rational reached = random_point();
        ask(text, {value}, {}, [&](const std::vector<Scalar>& values, Compilation&) {
          level = RationalPoint(std::vector{reached})(std::get<RationalFunction>(values[0])) +
                  Rational(draw(0, 1), 100);
        });
        const Relation relation = Relation::any();
        const std::string claim = fmt::format("{} {} {}", value, relation.text(), level.to_string());
        ask(text,
            {value, claim, "solve(" + claim + ", p)",
             fmt::format("solve({} == {}, p)", value, level.to_string())},
            {}, [&](const std::vector<Scalar>& values, Compilation& compilation) {
              const auto sign_at = [&](const Rational& p) {
                return (RationalPoint(std::vector{p})(std::get<RationalFunction>(values[0])) - level).sign();
              };
              std::vector<Rational> points{reached, random_point(), random_point(), random_point()};
              bool is_listed = false;
              for (const Scalar& solution : std::span(values).subspan(3)) {
                const Ball place = *enclosed_at(solution, {}, compilation.budget());
                require((*enclosed_at(values[0], {{"p", place}}, compilation.budget()) - Ball(level, 400))
                                .log2_size() < -100,
                        "each solution solves " + claim + text);
                is_listed |= (place - Ball(reached, 400)).sign() == 0;
                for (const int side : {-1, 1})
                  points.push_back(place.to_rational() + side * Rational(10).pow(-30));
              }
              require(is_listed == (sign_at(reached) == 0), "no solution is lost of " + claim + text);
              for (const Rational& p : points) {
                for (const Scalar& condition : std::span(values).subspan(1, 2))
                  require_truth(condition, {{"p", p}}, relation.holds_of(sign_at(p)), compilation.budget(),
                                claim + text);
              }
            });
      },
      60);
}

/// a p^2 + (b + c q) p + d q + e.
struct DrawnFactor {
  Rational at(const Rational& p, const Rational& q) const { return (a * p + b + c * q) * p + d * q + e; }
  std::string text() const {
    return fmt::format("({} * p^2 + ({} + {} * q) * p + {} * q + {})", a, b, c, d, e);
  }

  int a = draw(0, 2) == 0 ? draw(-1, 1) : 0;
  int b = draw(1, 3);
  int c = draw(-1, 1);
  int d = draw(-2, 2);
  int e = draw(-2, 2);
};

TEST(Conditions, InTwoParametersTheyHoldWhereTheExactValuesDo) {
  check_property(
      [] {
        const bool is_narrowed = draw(0, 1) == 0;
        const std::string text = std::string("param p, q; rates 0 -> 1: p, 1 -> 0: q;") +
                                 (is_narrowed ? "assume p <= 2 * q;" : "");
        const DrawnFactor first;
        const DrawnFactor second;
        const int power = std::array{-1, 0, 1, 2}.at(draw(0, 3));
        const Relation relation = Relation::any();
        discard_unless(first.text() != second.text());
        const std::string claim =
            fmt::format("{} * {}^({}) {} 0", first.text(), second.text(), power, relation.text());
        ask(text, {claim, "solve(" + claim + ", p)"}, {},
            [&](const std::vector<Scalar>& values, Compilation& compilation) {
              // A grid this coarse meets many boundaries exactly.
              for (int i = 0; i < 60; ++i) {
                const Rational p = Rational(draw(1, 8), 2) + draw(-1, 1) * Rational(10).pow(-20);
                const Rational q(draw(1, 8), 2);
                const Rational other = second.at(p, q);
                if ((is_narrowed && p > 2 * q) || (power <= 0 && other.is_zero())) continue;
                const int sign = (first.at(p, q) * other.pow(power)).sign();
                for (const Scalar& condition : values) {
                  // A square root that is rational here is still only enclosed.
                  const std::optional<Ball> found =
                      enclosed_at(condition, {{"p", p}, {"q", q}}, compilation.budget());
                  if (sign == 0 && (!found || !found->is_exact())) continue;
                  require_truth(condition, {{"p", p}, {"q", q}}, relation.holds_of(sign),
                                compilation.budget(), claim + text);
                }
              }
            });
      },
      20);
}

TEST(Conditions, InTimeTheyChangeWhereTheFormulaCrossesTheLevel) {
  check_property(
      [] {
        const std::string text =
            fmt::format("start 0; rates 0 -> 1: {}, 1 -> 2: {}/2, 1 -> 3: 1;", draw(1, 4), draw(1, 6));
        const Rational level(draw(1, 40), 101);
        const Relation relation = Relation::any();
        const std::string value = "after(t, state == 1) - " + level.to_string();
        const std::string claim = fmt::format("{} {} 0", value, relation.text());
        ask(text, {value, claim, "solve(" + claim + ", t)", "solve(" + value + " == 0, t)"}, {},
            [&](const std::vector<Scalar>& values, Compilation& compilation) {
              Budget& budget = compilation.budget();
              std::vector<Rational> times{0, Rational(draw(1, 20), 20), Rational(draw(1, 20), 4), 50};
              for (const Scalar& solution : std::span(values).subspan(3)) {
                for (const int side : {-1, 1})
                  times.push_back(enclosed_at(solution, {}, budget)->to_rational() +
                                  side * Rational(10).pow(-12));
              }
              for (const Rational& t : times) {
                const int sign = enclosed_at(values[0], {{"t", t}}, budget)->sign();
                for (const Scalar& condition : std::span(values).subspan(1, 2))
                  require_truth(condition, {{"t", t}}, relation.holds_of(sign), budget, claim + text);
              }
            });
      },
      20);
}

TEST(Conditions, InStepsTheyHoldAtTheStepsThatMeetThem) {
  check_property(
      [] {
        const int stay = draw(1, 4);
        const std::string text = fmt::format(
            "start 0; transitions 0 -> 0: {0}/5, 0 -> 1: 1 - {0}/5, 1 -> 1: {1}/4, 1 -> 2: 1 - {1}/4, 2 -> "
            "2: 1;",
            stay, draw(0, 3));
        const std::string bound = fmt::format(" {} {}/20", Relation::any().text(), draw(0, 10));
        constexpr int kSteps = 16;
        ask(text,
            {"solve(after(t, state == 1)" + bound + ", t)",
             fmt::format("[after(k, state == 1){} for k in 0..{}]", bound, kSteps)},
            {}, [&](const std::vector<Scalar>& values, Compilation& compilation) {
              for (int t = 0; t <= kSteps; ++t)
                require_truth(values[0], {{"t", Rational(t)}},
                              std::get<Special>(values[t + 1]) == Special::True, compilation.budget(),
                              bound + text);
            });
      },
      30);
}

}  // namespace
}  // namespace mkc
