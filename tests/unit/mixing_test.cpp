#include "compiler/analysis/mixing.h"

#include <gtest/gtest.h>

#include <cmath>

#include "compiler/analysis/forms.h"
#include "compiler/analysis/solve.h"
#include "runtime/markov/distance.h"
#include "tests/unit/compiled.h"
#include "tests/unit/random_chains.h"

namespace mkc {
namespace {

Rational exact(const Scalar& value) {
  return std::get<RationalFunction>(value).coefficient();
}

bool has_tau(Analysis& analysis) {
  return analysis.chain().has_one_closed_class() && analysis.green().is_left_zero();
}

TEST(Mixing, DistanceIsAtMostTheTailWhichIsAtMostMarkovsBound) {
  check_property([] {
    const int kind = draw(0, 3);
    const std::string text = kind == 0   ? random_diagram(Odds::Numeric)
                             : kind == 1 ? random_monotone_action(Odds::Numeric)
                                         : random_action(Odds::Numeric);
    Compiled compiled(text);
    discard_unless(has_tau(compiled.analysis) && compiled.analysis.semigroup().size() < 400);
    const Mixing found = mixing(compiled.analysis, {.epsilon = Rational(1, draw(2, 50)), .steps = 20});
    const Rational expected = exact(found.expected_tau.value());
    for (std::int64_t t = 0; t <= 20; ++t) {
      const Rational tail = exact(found.tail.values.at(t));
      require(exact(found.distance.values.at(t)) <= tail && tail <= expected / (t + 1), text);
    }
    require(exact(found.distance.time.value()) <= exact(found.tail.time.value()), text);
    require(exact(*found.tail.time) <= exact(found.markov_bound.value()), text);
  });
}

TEST(Mixing, TheCayleyGraphAgreesWithTheEulerOperatorOnEachLoopGraph) {
  check_property([] {
    constexpr std::uint32_t kSteps = 4;
    const std::string text = random_action(draw(0, 1) == 0 ? Odds::Numeric : Odds::Symbolic);
    Compiled compiled(text);
    Analysis& analysis = compiled.analysis;
    const Budget::Trial trial(compiled.budget, {{Limit::Elements, 20}, {Limit::Mc, 100}});
    discard_unless(has_tau(analysis));
    Pipeline pipeline = analysis.pipeline({});
    const PathFunctions& functions = pipeline.rational();
    const std::vector<RationalFunction> chances = path_probabilities(
        pipeline.kleene(), analysis.alphabet().probabilities, compiled.program.parameters.field);
    // Under an assumed sum, results are compared where it holds.
    const auto on_simplex = [&](const RationalFunction& value) {
      if (value.is_number()) return value;
      const FieldPointer& field = compiled.program.parameters.field;
      std::vector<Polynomial> images;
      RationalFunction rest = 1;
      for (FactorId i = 0; i + 1 < field->variables().size(); ++i) {
        images.push_back(field->factor(i));
        rest = rest - RationalFunction::variable(field, i);
      }
      images.push_back(to_polynomial(rest, field));
      return value.substituted(field, images);
    };
    RationalFunction expected;
    RationalFunction longer;
    for (std::size_t i = 0; i < chances.size(); ++i) {
      const ConditionalTau given = conditional_tau(analysis, functions.psi[i], functions.letters, kSteps);
      expected = expected + on_simplex(chances[i] * given.expected);
      longer = longer + on_simplex(chances[i] * given.at_least[kSteps]);
    }
    MeanTau<RationalFunction> tau(analysis);
    require(expected == on_simplex(tau.overall()), "E[tau] of " + text);
    require(longer == on_simplex(tail_of_tau(analysis, kSteps)[kSteps - 1]), "the tail of " + text);
    const std::vector<PathsForm> psi = in_paths_form(analysis, Route::Paths, functions.letters).of_class[0];
    const std::vector<RationalFunction> given = tau.given_the_end();
    for (std::size_t i = 0; i < psi.size(); ++i) {
      require(conditional_tau(analysis, psi[i], functions.letters, 0).expected ==
                  compiled.program.parameters.simplified(given.at(i)),
              "a state of " + text);
    }
  });
}

TEST(Distance, SquaringAndBisectionAgreeWithExactSteps) {
  check_property([] {
    // A lazy letter slows the chain down, and 18 states fill more than one block of starts.
    const std::string text =
        "states 0..17; generators up, jump, stay; action up: k -> min(k + 1, 17), stay: k -> k;"
        "action jump: k -> k * " +
        std::to_string(draw(0, 17)) +
        " % 17; weight up = 1, jump = 2, stay = " + std::to_string(draw(1, 40)) + ";";
    Compiled compiled(text);
    const Chain& chain = compiled.analysis.chain();
    discard_unless(chain.has_one_closed_class());
    std::vector<Rational> target;
    std::vector<Ball> rounded;
    std::vector<Vertex> starts;
    const Solution solution = solve(compiled.analysis, {});
    for (const Scalar& value : *solution.overall) {
      starts.push_back(static_cast<Vertex>(target.size()));
      target.push_back(exact(value));
      rounded.emplace_back(target.back());
    }
    const DistanceProblem problem{chain.transitions, starts, 3, Rational(1, 2 * draw(1, 20) + 1)};
    const Distances<Rational> stepped = exact_distances(problem, target, 20'000'000);
    discard_unless(stepped.time.has_value());
    const Distances<Ball> squared = float_distances(problem, rounded, compiled.budget);
    require(squared.time == stepped.time && squared.is_time_proven, text);
    for (std::size_t t = 0; t <= 3; ++t)
      require(squared.values[t].contains(Ball(stepped.values[t], 1'000)) &&
                  squared.values[t].accurate_bits() > 35,
              text);
  });
}

TEST(Distance, EveryBallHoldsTheExactValue) {
  check_property([] {
    const std::string text =
        draw(0, 1) == 0 ? random_diagram(Odds::Numeric) : random_monotone_action(Odds::Numeric);
    Compiled compiled(text);
    MixingOptions options{.epsilon = Rational(1, draw(2, 64)),
                          .steps = static_cast<std::uint32_t>(draw(0, 150))};
    const Mixing wanted = mixing(compiled.analysis, options);
    options.in_floats = true;
    const Mixing found = mixing(compiled.analysis, options);
    const auto require_holds = [&](const Scalar& value, const Scalar& truth) {
      if (number_in(truth) == nullptr) return;
      require(is_float(value) ? ball_of(value).contains(Ball(exact(truth), 100'000))
                              : exact(value) == exact(truth),
              text);
    };
    for (const auto part : {&Mixing::distance, &Mixing::tail}) {
      for (std::size_t t = 0; t < (wanted.*part).values.size(); ++t)
        require_holds((found.*part).values.at(t), (wanted.*part).values[t]);
      if ((wanted.*part).time) require_holds((found.*part).time.value(), *(wanted.*part).time);
    }
    if (wanted.markov_bound) require_holds(found.markov_bound.value(), *wanted.markov_bound);
  });
}

}  // namespace
}  // namespace mkc
