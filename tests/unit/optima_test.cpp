// Optima are set against exact values, which come from solving the chain again at each point.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "runtime/algebra/formula_values.h"
#include "tests/unit/asking.h"

namespace mkc {
namespace {

/// The answers as narrow balls. None may be infinite, or have a parameter.
std::vector<Ball> numbers_of(const std::string& text, const std::vector<std::string>& questions) {
  std::vector<Ball> balls;
  ask(text, questions, {}, [&](const std::vector<Scalar>& values, Compilation& compilation) {
    for (const Scalar& value : values) {
      if (const auto* function = std::get_if<RationalFunction>(&value)) {
        require(function->is_number(), "an optimum is a number in:\n" + text);
        balls.emplace_back(function->coefficient(), 300);
      } else if (const auto* formula = std::get_if<FormulaTree>(&value)) {
        balls.push_back(enclose_closely(*formula, {}, 200, 4'000, compilation.budget()).ball);
      } else {
        balls.push_back(std::get<Ball>(value));
      }
    }
  });
  return balls;
}

/// A walk on 0..3 whose rates are drawn from these, and a reward that makes no end the best.
struct Study {
  explicit Study(const std::vector<std::string>& rates, const std::string& head) : text(head) {
    text += "states 0..3; state k; start 0;\n";
    const auto rate = [&] {
      return fmt::format("{} * {}", draw(1, 4), rates[draw(0, static_cast<int>(rates.size()) - 1)]);
    };
    for (int k = 0; k < 3; ++k) {
      const std::string up = rate();
      text += fmt::format("rates {0} -> {1}: {2}, {1} -> {0}: {3};\n", k, k + 1, up, rate());
    }
    const int wanted = draw(0, 3);
    worth = fmt::format("{} * prob(k == {})", draw(1, 9), wanted);
    is_greatest = draw(0, 2) > 0;
  }

  std::string value(const std::string& rest) const {
    return fmt::format("{}({}, {})", is_greatest ? "maximum" : "minimum", worth, rest);
  }
  std::string place(const std::string& rest) const {
    return fmt::format("{}({}, {})", is_greatest ? "argmax" : "argmin", worth, rest);
  }
  void require_unbeaten(const Ball& best, const Ball& other) const {
    require((best - other).sign() != (is_greatest ? -1 : 1),
            "no point beats " + value("...") + " in:\n" + text);
  }

  std::string text;
  std::string worth;
  bool is_greatest;
};

Rational fraction_near(const Ball& place, int bits) {
  return place.shifted(bits).centre().floor().shifted(-bits).to_rational();
}

TEST(Optima, InOneParameterNoPointBeatsThemAndTheirPlaceReachesThem) {
  check_property(
      [] {
        Study study({"1", "p", "p^2", "(3 - p)"}, "param p;\n");
        study.worth += fmt::format(" - p / {}", draw(2, 20));
        const Rational low(draw(1, 10), 10);
        const Rational high = low + Rational(draw(0, 19), 10);
        const std::string range = fmt::format("p, {}, {}", low.to_string(), high.to_string());
        const std::vector<Ball> best = numbers_of(study.text, {study.value(range), study.place(range)});
        std::vector<Rational> points{low, high};
        for (int i = 0; i < 3; ++i) points.push_back(low + (high - low) * Rational(draw(0, 100), 100));
        for (const int bits : {8, 60}) {
          for (const int side : {-1, 2})
            points.push_back(
                std::clamp(fraction_near(best[1], bits) + side * Rational(2).pow(-bits), low, high));
        }
        std::vector<std::string> questions;
        for (const Rational& point : points)
          questions.push_back(fmt::format("at(p, {}, {})", point.to_string(), study.worth));
        const std::vector<Ball> values = numbers_of(study.text, questions);
        for (const Ball& value : values) study.require_unbeaten(best[0], value);
        require((best[0] - values.back()).log2_size() < -45, "it is reached in:\n" + study.text);
        const std::string tie =
            fmt::format("at(p, {}, {}) == {}", study.place(range), study.worth, study.value(range));
        // Proving a tie between two roots of a high degree may pass the limit on work.
        const Source source("test", study.text);
        Compilation compilation(source, {.questions = {tie}}, Budget());
        Answers answers;
        compilation.attempt([&] { answers = compilation.answers({}, compilation.diagnostics()); });
        discard_unless(!compilation.diagnostics().has(Severity::Limit));
        require(std::get<Special>(answers.values.at(0).value().value) == Special::True,
                tie + " in:\n" + study.text);
      },
      25);
}

TEST(Optima, BesideAnotherParameterTheyAreThoseAtEachOfItsValues) {
  check_property(
      [] {
        const std::string text = "param p, q; states 0, 1; rates 0 -> 1: q, 1 -> 0: p;\n";
        const int gain = draw(-2, 9);
        const std::string worth = fmt::format("{} * prob(state == 0) - p / {}", gain, draw(1, 4));
        const std::string q = Rational(draw(1, 40), 4).to_string();
        const char* word = draw(0, 1) == 0 ? "maximum" : "argmax";
        const std::string asked = fmt::format("{}({}, p{})", word, worth, draw(0, 1) == 0 ? "" : ", 1/2, 2");
        // A value that is not plainly rational goes into the formula.
        const std::vector<Ball> both =
            numbers_of(text, {fmt::format("at(q, {} + sqrt(2) / 10^40, {})", q, asked),
                              fmt::format("at(q, {}, {})", q, asked)});
        require((both[0] - both[1]).log2_size() < -50, asked + " at " + q);
      },
      15);
}

TEST(Optima, OverTwoParametersTheEnclosureHoldsEveryPointBack) {
  check_property(
      [] {
        Study study({"1", "p", "q"}, "param p, q; assume 1/2 <= p <= 2 and 1/2 <= q <= 2 and p + q <= 3;\n");
        const int price = draw(3, 9);
        study.worth += fmt::format(" - p^2 / {} - q^2 / 11", price);
        const std::vector<Ball> best = numbers_of(study.text, {study.value("[p, q]"), study.place("[p, q]")});
        const Rational step = Rational(2).pow(-20);
        std::vector<std::string> questions;
        const auto add = [&](Rational p, Rational q) {
          p = std::clamp(p, Rational(1, 2), Rational(2));
          q = std::clamp(q, Rational(1, 2), std::min(Rational(2), 3 - p));
          questions.push_back(
              fmt::format("at(p, {}, at(q, {}, {}))", p.to_string(), q.to_string(), study.worth));
        };
        for (int i = 0; i < 6; ++i) {
          const Rational p(draw(10, 40), 20);
          add(p, Rational(draw(10, 40), 20));
        }
        for (const int side : {-1, 1, 0})
          add(best[1].to_rational() + side * step, best[2].to_rational() - side * step);
        const std::vector<Ball> values = numbers_of(study.text, questions);
        for (const Ball& value : values) study.require_unbeaten(best[0], value);
        require((best[0] - values.back()).log2_size() < -24, "it is reached in:\n" + study.text);
      },
      8);
}

TEST(Optima, InTimeNoMomentBeatsThem) {
  check_property(
      [] {
        const int first = draw(1, 6);
        const int second = draw(1, 6);
        const bool has_steps = draw(0, 1) == 0;
        const std::string text = fmt::format(
            has_steps ? fmt::runtime("states 0..3; start 0; transitions 0 -> 1: {}/9, 1 -> 2: {}/9, 2 -> 3: "
                                     "{}/9, state -> state: rest;")
                      : fmt::runtime("states 0..3; start 0; rates 0 -> 1: {}, 1 -> 2: {}, 2 -> 3: {};"),
            first, second, draw(1, 6));
        const std::vector<Ball> best =
            numbers_of(text, {"maximum(after(t, state == 2), t)", "argmax(after(t, state == 2), t)"});
        const int bits = has_steps ? 0 : 16;
        std::vector<std::string> questions;
        const auto add = [&](const Rational& time) {
          questions.push_back(fmt::format("after({}, state == 2)", time.to_string()));
        };
        add(draw(0, 20));
        for (const int side : {-1, 1, 0}) add(fraction_near(best[1], bits) + side * Rational(2).pow(-bits));
        const std::vector<Ball> values = numbers_of(text, questions);
        for (const Ball& value : values)
          require((best[0] - value).sign() >= 0, "no time beats it in:\n" + text);
        require((best[0] - values.back()).log2_size() < -24, "it is reached in:\n" + text);
        require(!has_steps || (best[0] - values[1]).sign() > 0, "it is the first in:\n" + text);
      },
      20);
}

}  // namespace
}  // namespace mkc
