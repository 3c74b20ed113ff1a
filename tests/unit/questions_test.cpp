// The questions are set against one another, and against the stationary distribution.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>

#include "compiler/analysis/long_run.h"
#include "compiler/analysis/solve.h"
#include "runtime/algebra/rational_point.h"
#include "tests/unit/asking.h"

namespace mkc {
namespace {

TEST(Questions, ReachingAClosedClassIsEndingInIt) {
  check_property([] {
    const Drawn chain(any_odds());
    require_true(chain.text, fmt::format("[from(s, reach(state in {0}) == prob(state in {0})) for s in {1}]",
                                         chain.last_class, chain.states));
  });
}

TEST(Questions, KacsReturnTimeIsOneOverTheProbability) {
  check_property([] {
    const Drawn chain(any_odds(), false);
    require_true(
        chain.text,
        fmt::format("from({0}, prob(state == {0}) * (1 + after(1, from(state, time(state == {0})))) == 1)",
                    chain.recurrent));
  });
}

TEST(Questions, MomentsAndTotalsAgree) {
  check_property([] {
    const Drawn chain(any_odds(), false);
    // T^2 is the sum, over the steps, of twice the time that is left, less 1.
    require_true(
        chain.text,
        fmt::format("[from(s, time({0}, 2) == total(2 * from(state, time({0})) - 1, {0})) for s in {1}]",
                    "state == " + chain.some, chain.states));
  });
}

TEST(Questions, FixedTimesFollowTheMarkovProperty) {
  check_property([] {
    const Drawn chain(any_odds(), false);
    require_true(chain.text,
                 fmt::format("from({0}, [after(3, state) == after(1, from(state, after(2, state))), "
                             "within(3, state == {1}) == (if {0} == {1} then 1 else after(1, from(state, "
                             "within(2, state == {1}))))])",
                             chain.some, chain.other));
  });
}

TEST(Questions, ProbabilitiesAreThoseOfSolve) {
  check_property([] {
    const Drawn chain(any_odds());
    ask(chain.text,
        {fmt::format("from({}, [prob(state == s) for s in {}])", chain.recurrent, chain.last_class)}, {},
        [](const std::vector<Scalar>& values, Compilation& compilation) {
          const std::vector<RationalFunction> masses =
              LongRun<RationalFunction>(compilation.analysis(), Route::States)
                  .distributions()
                  .of_class.back();
          for (std::size_t i = 0; i < masses.size(); ++i)
            require(std::get<RationalFunction>(values.at(i)) ==
                        compilation.program().parameters.simplified(masses[i]),
                    "prob is the mass");
        });
  });
}

TEST(Questions, EveryRouteGivesTheSameAnswers) {
  check_property(
      [] {
        const Drawn chain(any_odds());
        const std::string question = fmt::format(
            "[from(s, [law(state), mean(state^2), reach(state == {0}, state == {1}), time(state == {0}, 2), "
            "total(state, state in {2})]) for s in {3}]",
            chain.some, chain.other, chain.last_class, chain.states);
        std::vector<std::vector<Rational>> answers;
        for (const Route route : {Route::States, draw(0, 1) == 0 ? Route::Classes : Route::Paths}) {
          ask(chain.text, {question}, {.route = route}, [&](const std::vector<Scalar>& values, Compilation&) {
            RationalPoint at({Rational(2, 7), Rational(3, 11), Rational(34, 77)});
            std::vector<Rational>& numbers = answers.emplace_back();
            for (const Scalar& value : values) {
              const auto* function = std::get_if<RationalFunction>(&value);
              numbers.push_back(function != nullptr ? at(*function) : -1);
            }
          });
        }
        require(answers[0] == answers[1], question + " in:\n" + chain.text);
      },
      80);
}

TEST(Questions, FloatsAreNearExactValues) {
  check_property([] {
    const Drawn chain(Odds::Numeric);
    const bool is_discrete = chain.text.find("rates") == std::string::npos;
    const std::string question = fmt::format(
        "[from(s, [law(state), mean(state^2), reach(state == {0}, state == {1}), time(state == {0}, 3), "
        "total(state, state == {0}){2}]) for s in {3}]",
        chain.some, chain.other, is_discrete ? ", after(6, state), within(4, state == 1)" : "", chain.states);
    ask(chain.text, {question}, {}, [&](const std::vector<Scalar>& exact, Compilation&) {
      ask(chain.text, {question}, {.in_floats = true}, [&](const std::vector<Scalar>& floats, Compilation&) {
        require(exact.size() == floats.size(), "the laws have the same values");
        auto next = floats.begin();
        for (const Scalar& value : exact) {
          const Scalar& rounded = *next++;
          const Rational* number = number_in(value);
          require(number == nullptr ? std::get<Special>(value) == std::get<Special>(rounded)
                                    : std::abs(std::get<Ball>(rounded).to_double() - number->to_double()) <=
                                          1e-9 * number->to_double(),
                  question + " in:\n" + chain.text);
        }
      });
    });
  });
}

}  // namespace
}  // namespace mkc
