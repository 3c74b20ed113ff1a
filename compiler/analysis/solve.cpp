#include "compiler/analysis/solve.h"

#include <fmt/format.h>

#include "compiler/analysis/forms.h"
#include "compiler/analysis/long_run.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Auto is left to LongRun where there is a choice.
Route route_for(const SolveOptions& options) {
  const auto refuse = [&](std::string_view flag, const char* why) {
    throw UsageError(fmt::format("{} cannot be combined with --route {}", flag, name_of(options.route)), why);
  };
  if (options.in_floats) {
    if (options.form != Form::Reduced || options.verify)
      throw UsageError("--float cannot be combined with --form or --verify");
    check_route_for_floats(options.route);
    return Route::States;
  }
  if (options.form == Form::Nested) {
    if (options.route != Route::Auto && options.route != Route::Paths)
      refuse("--form nested", "it needs the Kleene expressions");
    return Route::Paths;
  }
  if (options.form == Form::Paths && options.route == Route::States)
    refuse("--form paths", "it needs the Cayley graph");
  return options.route == Route::Auto && options.form == Form::Paths ? Route::Classes : options.route;
}

template <class Value, class Convert>
void arrange(const Chain& chain, Distributions<Value> found, const Convert& convert, const Scalar& zero,
             Solution& solution) {
  const auto converted = [&](std::vector<Value>& values) {
    std::vector<Scalar> result;
    result.reserve(values.size());
    for (Value& value : values) result.emplace_back(convert(std::move(value)));
    return result;
  };
  if (found.from_start) solution.overall = converted(*found.from_start);
  if (!chain.has_one_closed_class()) {
    for (std::vector<Value>& values : found.of_class) solution.of_class.push_back(converted(values));
  } else if (!solution.overall) {
    solution.overall.emplace(chain.size(), zero);
    const std::vector<Vertex>& states = chain.classes[0].states;
    for (std::size_t i = 0; i < states.size(); ++i)
      (*solution.overall)[states[i]] = convert(std::move(found.of_class[0][i]));
  }
}

/// Runs `check` if it is cheap, and records which it was.
template <class Check>
void try_check(Analysis& analysis, std::string what, const Check& check, Solution& solution) {
  const bool is_done = analysis.budget().attempt(
      {{Limit::Letters, 256},
       {Limit::Elements, 200'000},
       {Limit::Kr, 30'000},
       {Limit::Mc, 30'000},
       {Limit::Work, 300'000'000}},
      [&] { ensure(check(), "every route and every check gives the same answer"); });
  (is_done ? solution.verified : solution.unverified).push_back(std::move(what));
}

void cross_check(Analysis& analysis, const Distributions<RationalFunction>& found, Solution& solution) {
  const Chain& chain = analysis.chain();
  solution.verified.emplace_back("the balance equations and the sum at a random point");
  const auto balances = [&] {
    for (std::size_t c = 0; c < chain.classes.size(); ++c) {
      if (!is_stationary_exactly(chain.within(chain.classes[c]), found.of_class[c], chain.time)) return false;
    }
    return true;
  };
  try_check(analysis, "the balance equations as rational functions", balances, solution);
  for (const Route route : {Route::Paths, Route::Classes, Route::States}) {
    if (route == solution.route) continue;
    const auto agrees = [&] { return LongRun<RationalFunction>(analysis, route).distributions() == found; };
    try_check(analysis, fmt::format("the route {}", name_of(route)), agrees, solution);
  }
}

void solve_in_letters(Analysis& analysis, bool verify, Solution& solution) {
  const LetterField letters = analysis.letter_field(analysis.needs_zero());
  solution.variables = letters.field->variables();
  if (solution.form == Form::Nested) {
    arrange(analysis.chain(), in_nested_form(analysis, letters), std::identity(), RationalFunction(),
            solution);
  } else {
    const auto function_of = [](PathsForm form) { return std::move(form.function); };
    arrange(analysis.chain(), in_paths_form(analysis, solution.route, letters), function_of,
            RationalFunction(), solution);
  }
  const auto agree = [&] {
    return in_paths_form(analysis, Route::Paths, letters) == in_paths_form(analysis, Route::Classes, letters);
  };
  if (verify) try_check(analysis, "the paths form by both its routes", agree, solution);
}

}  // namespace

Solution solve(Analysis& analysis, const SolveOptions& options) {
  const Parameters& parameters = analysis.parameters();
  Solution solution{.route = route_for(options), .form = options.form, .variables = parameters.names()};
  analysis.check_labels();
  if (options.in_floats) {
    if (!analysis.is_numeric()) {
      throw UsageError("--float needs a number for each parameter",
                       fmt::format("give values to {} with --at", excerpt(joined(parameters.names(), ", "))));
    }
    LongRun<Ball> long_run(analysis);
    arrange(analysis.chain(), analysis.timings()("solve", [&] { return long_run.distributions(); }),
            std::identity(), Ball(), solution);
    return solution;
  }
  if (options.form != Form::Reduced) solve_in_letters(analysis, options.verify, solution);
  if (options.form != Form::Reduced && !options.verify) return solution;
  LongRun<RationalFunction> long_run(analysis, solution.route);
  Distributions<RationalFunction> found =
      analysis.timings()("solve", [&] { return long_run.distributions(); });
  solution.route = long_run.route();
  if (options.verify) analysis.timings()("verify", [&] { cross_check(analysis, found, solution); });
  if (options.form != Form::Reduced) return solution;
  const auto simplified = [&](const RationalFunction& value) { return parameters.simplified(value); };
  analysis.timings()("simplify", [&] {
    arrange(analysis.chain(), std::move(found), simplified, RationalFunction(), solution);
  });
  return solution;
}

}  // namespace mkc
