// Formulas in time are set against plain steps, against floats, and against the other questions.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "runtime/algebra/formula_printer.h"
#include "runtime/algebra/formula_values.h"
#include "tests/unit/asking.h"

namespace mkc {
namespace {

/// Any exact value, where each parameter is 2/7 and the time is `time`.
Ball value_at(const Scalar& value, const Rational& time, Compilation& compilation) {
  const auto* function = std::get_if<RationalFunction>(&value);
  NamedPoint point;
  for (const std::string& name : compilation.program().parameters.names())
    point[name] = name == "t" ? time : Rational(2, 7);
  const Enclosure found = enclose(function != nullptr ? tree_of(*function) : std::get<FormulaTree>(value),
                                  point, 400, compilation.budget());
  discard_unless(found.kind == Enclosure::Kind::Finite);
  return found.ball;
}

void require_close(const Ball& a, const Ball& b, const std::string& what) {
  require((a - b).sign() == 0 && (a - b).log2_size() < -20, what);
}

/// A chain in steps, of few enough states for a short formula.
Drawn small_chain(Odds odds, bool may_be_continuous) {
  Drawn chain(odds, may_be_continuous);
  discard_unless(std::ranges::count(chain.states, ',') < (odds == Odds::Numeric ? 8 : 4));
  return chain;
}

std::string three_questions(const Drawn& chain, const std::string& time) {
  return fmt::format("from({0}, [after({2}, state), within({2}, state == {1}), during({2}, state == {0})])",
                     chain.some, chain.other, time);
}

TEST(TimeFormulas, TheyAreThePlainStepsFromTheTimeZero) {
  check_property(
      [] {
        const Drawn chain = small_chain(any_odds(), false);
        const int late = draw(3, 14);
        std::vector<std::string> questions{three_questions(chain, "t")};
        for (const int time : {0, 1, 2, late})
          questions.push_back(three_questions(chain, std::to_string(time)));
        ask(chain.text, questions, {}, [&](const std::vector<Scalar>& values, Compilation& compilation) {
          discard_unless(!compilation.program().parameters.assumed);
          std::size_t next = 3;
          for (const int time : {0, 1, 2, late}) {
            for (std::size_t i = 0; i < 3; ++i)
              require_close(value_at(values[i], time, compilation),
                            value_at(values[next++], time, compilation), questions[0] + chain.text);
          }
        });
      },
      60);
}

TEST(TimeFormulas, InContinuousTimeTheyAreTheFloats) {
  check_property(
      [] {
        const std::string text = random_rates(Odds::Numeric);
        const Rational time(draw(0, 12), 4);
        const std::string question = "[after({0}, state), within({0}, state == 1), during({0}, state == 0)]";
        const auto asked = [&](const std::string& when) {
          return "from(0, " + fmt::format(fmt::runtime(question), when) + ")";
        };
        std::vector<Ball> floats;
        ask(text, {asked(time.to_string())}, {.in_floats = true},
            [&](const std::vector<Scalar>& values, Compilation&) {
              for (const Scalar& value : values) floats.push_back(ball_of(value));
            });
        ask(text, {asked("t"), asked(time.to_string())}, {},
            [&](const std::vector<Scalar>& values, Compilation& compilation) {
              for (std::size_t i = 0; i < values.size(); ++i)
                require_close(value_at(values[i], time, compilation), floats[i % 3], text);
            });
      },
      60);
}

TEST(TimeFormulas, APrintedAnswerPastesBack) {
  check_property(
      [] {
        const Drawn chain = small_chain(any_odds(), true);
        const std::string question = fmt::format("from({}, after(t, state))", chain.some);
        std::string printed;
        ask(chain.text, {question}, {}, [&](const std::vector<Scalar>& values, Compilation&) {
          const auto* tree = std::get_if<FormulaTree>(values.data());
          printed = tree != nullptr ? tree->text() : to_string(std::get<RationalFunction>(values[0]));
        });
        require_true(chain.text, question + " == " + printed);
      },
      60);
}

TEST(TimeFormulas, EveryRouteGivesTheSameFormula) {
  check_property(
      [] {
        const Drawn chain = small_chain(Odds::Numeric, true);
        std::vector<std::vector<Ball>> answers;
        for (const Route route : {Route::Auto, draw(0, 1) == 0 ? Route::Classes : Route::Paths}) {
          ask(chain.text, {three_questions(chain, "t")}, {.route = route},
              [&](const std::vector<Scalar>& values, Compilation& compilation) {
                answers.emplace_back();
                for (const Scalar& value : values) answers.back().push_back(value_at(value, 3, compilation));
              });
        }
        for (std::size_t i = 0; i < 3; ++i) require_close(answers[0][i], answers[1][i], chain.text);
      },
      40);
}

TEST(TimeFormulas, TheirLimitsAndTransformsAreTheOtherQuestions) {
  check_property(
      [] {
        const Drawn chain = small_chain(Odds::Numeric, true);
        const bool is_discrete = chain.text.find("rate") == std::string::npos;
        require_true(
            chain.text,
            fmt::format("from({0}, [limit(transform(z, state == {1}), z, {2}) == reach(state == {1}), "
                        "limit(transform(z, state == {1}), z, 1/3) == transform(1/3, state == {1}), "
                        "limit({3} * discounted(z, state), z, {2}) == mean(state), "
                        "limit(within(t, state in {4}), t, inf) == reach(state in {4})])",
                        chain.some, chain.other, is_discrete ? 1 : 0, is_discrete ? "(1 - z)" : "z",
                        chain.last_class));
      },
      40);
}

TEST(TimeFormulas, GivenIsBayesRule) {
  check_property(
      [] {
        const Drawn chain = small_chain(any_odds(), false);
        // If the walk has met D by the time 3 it weighs 1, and else its chance to meet D later.
        require_true(
            chain.text,
            fmt::format(
                "from({0}, reach(state == {1}) == 0 or [given(state == {1}, within(3, state == {1})), "
                "given(state == {1}, reach(state == {1})), given(state == {1}, prob(state in {2})), "
                "given(state == {1}, time(state == {1}))] == "
                "[within(3, state == {1}) / reach(state == {1}), 1, from({1}, prob(state in {2})), "
                "limit(diff(transform(z, state == {1}), z), z, 1) / reach(state == {1})])",
                chain.some, chain.other, chain.last_class));
      },
      40);
}

TEST(TimeFormulas, AQuantileIsTheFirstStepAtItsLevel) {
  check_property(
      [] {
        const Drawn chain = small_chain(Odds::Numeric, false);
        require_true(
            chain.text,
            fmt::format(
                "from({0}, [if q == inf then reach(state == {1}) <= {2} else within(q, state == {1}) >= {2} "
                "and "
                "(q == 0 or within(q - 1, state == {1}) < {2}) for q in [quantile({2}, state == {1})]])",
                chain.some, chain.other, Rational(draw(1, 8), 8).to_string()));
      },
      60);
}

}  // namespace
}  // namespace mkc
