#include <fmt/format.h>
#include <gtest/gtest.h>

#include <map>

#include "compiler/analysis/forms.h"
#include "compiler/analysis/long_run.h"
#include "compiler/analysis/solve.h"
#include "compiler/emit/text/model.h"
#include "compiler/syntax/layout.h"
#include "compiler/syntax/parse.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/algebra/rational_point.h"
#include "tests/unit/compiled.h"
#include "tests/unit/random_chains.h"

namespace mkc {
namespace {

std::vector<RationalFunction> values_of(const Solution& solution) {
  std::vector<RationalFunction> values;
  std::vector<std::vector<Scalar>> lists = solution.of_class;
  if (solution.overall) lists.push_back(*solution.overall);
  for (const std::vector<Scalar>& list : lists) {
    for (const Scalar& value : list) values.push_back(std::get<RationalFunction>(value));
  }
  return values;
}

std::string printed(Compiled& compiled) {
  std::string text;
  for (const RationalFunction& value : values_of(solve(compiled.analysis, {})))
    text += to_string(value) + "\n";
  return text;
}

std::string dump_of(Analysis& analysis) {
  std::string dumped;
  Output out([&](std::string_view piece) { dumped += piece; });
  write_model(out, analysis);
  out.flush();
  return dumped;
}

std::vector<std::string> labels_of(Analysis& analysis) {
  std::vector<std::string> labels;
  for (Vertex state = 0; state < analysis.chain().size(); ++state) labels.push_back(analysis.label(state));
  return labels;
}

TEST(Routes, AgreeAndBalanceInLowestTerms) {
  std::map<std::string, int> seen;
  check_property([&] {
    const std::string text = random_chain();
    Compiled compiled(text);
    Analysis& analysis = compiled.analysis;
    const Budget::Trial trial(
        compiled.budget,
        {{Limit::Elements, 300}, {Limit::Kr, 2'000}, {Limit::Mc, 2'000}, {Limit::Work, 30'000'000}});
    const Chain& chain = analysis.chain();
    const Distributions<RationalFunction> wanted =
        LongRun<RationalFunction>(analysis, Route::States).distributions();
    for (const Route route : {Route::Classes, Route::Paths}) {
      const Distributions<RationalFunction> found =
          LongRun<RationalFunction>(analysis, route).distributions();
      require(found.of_class == wanted.of_class && found.from_start == wanted.from_start, text);
    }
    for (std::size_t c = 0; c < chain.classes.size(); ++c) {
      require(sum(wanted.of_class[c]) == 1, text);
      require(is_stationary_exactly(chain.within(chain.classes[c]), wanted.of_class[c], chain.time), text);
      for (const RationalFunction& value : wanted.of_class[c]) {
        for (const auto& [factor, exponent] : value.powers()) {
          require(exponent > 0 || !value.cofactor() ||
                      !value.cofactor().divided_by(value.field()->factor(factor)),
                  text);
        }
      }
    }
    seen["reducible"] += wanted.from_start.has_value();
    seen["over 20 states"] += chain.size() > 20;
    seen["periodic"] += chain.classes[0].period > 1;
    seen["not left zero"] += !analysis.green().is_left_zero();
    seen["left zero"] += analysis.green().is_left_zero();
  });
  for (const auto& [kind, count] : seen) EXPECT_GE(count, 5) << kind;
}

TEST(Routes, BalanceExactlyWhereSIsTooLargeToEnumerate) {
  Vertex most_states = 0;
  check_property([&] {
    const Odds odds = draw(0, 2) == 0 ? Odds::Numeric : Odds::Symbolic;
    const std::string text =
        draw(0, 1) == 0 ? random_diagram(odds, kMostStates) : random_action(odds, kMostStates);
    Compiled compiled(text);
    const Chain& chain = compiled.analysis.chain();
    const Distributions<RationalFunction> found =
        LongRun<RationalFunction>(compiled.analysis, Route::Auto).distributions();
    for (std::size_t c = 0; c < chain.classes.size(); ++c) {
      require(sum(found.of_class[c]) == 1, text);
      require(is_stationary_exactly(chain.within(chain.classes[c]), found.of_class[c]), text);
    }
    require(!found.from_start || sum(*found.from_start) == 1, text);
    most_states = std::max(most_states, chain.size());
  });
  EXPECT_EQ(most_states, kMostStates);
}

TEST(Routes, AgreeOnThePathsForm) {
  check_property([] {
    const std::string text = random_action(Odds::Symbolic);
    Compiled compiled(text);
    const Budget::Trial trial(compiled.budget,
                              {{Limit::Elements, 40}, {Limit::Mc, 400}, {Limit::Work, 20'000'000}});
    const LetterField letters = compiled.analysis.letter_field(compiled.analysis.needs_zero());
    const Distributions<PathsForm> one = in_paths_form(compiled.analysis, Route::Paths, letters);
    const Distributions<PathsForm> other = in_paths_form(compiled.analysis, Route::Classes, letters);
    require(one.of_class == other.of_class && one.from_start == other.from_start, text);
  });
}

TEST(Routes, ValuesAgreeWithSubstitutionAndWithFloats) {
  check_property([] {
    const std::string text = random_action(Odds::Symbolic, kMostStates);
    Compiled symbolic(text);
    std::vector<Rational> point;
    std::vector<std::string> bindings;
    Rational rest = 1;
    for (const std::string& name : symbolic.program.parameters.names()) {
      point.push_back(name == symbolic.program.parameters.names().back() ? rest
                                                                         : rest * Rational(draw(1, 9), 10));
      rest = rest - point.back();
      bindings.push_back(name + "=" + point.back().to_string());
    }
    bindings.resize(bindings.size() - draw(0, 1));  // The last can be inferred.
    Compiled numeric(text, bindings);
    RationalPoint at(point);
    const std::vector<RationalFunction> formulas = values_of(solve(symbolic.analysis, {}));
    const std::vector<RationalFunction> numbers = values_of(solve(numeric.analysis, {}));
    for (std::size_t i = 0; i < formulas.size(); ++i) require(numbers.at(i) == at(formulas[i]), text);
    const std::optional<std::vector<Scalar>> floats = solve(numeric.analysis, {.in_floats = true}).overall;
    for (std::size_t i = 0; floats && i < floats->size(); ++i) {
      const double exact = numbers[numbers.size() - floats->size() + i].coefficient().to_double();
      require(std::abs(std::get<Ball>((*floats)[i]).to_double() - exact) <= 1e-13 * exact, text);
    }
  });
}

TEST(Routes, ADumpedModelIsTheSameChain) {
  check_property([] {
    const std::string text = random_chain();
    Compiled original(text);
    const Budget::Trial trial(original.budget, {{Limit::Elements, 300}, {Limit::Work, 30'000'000}});
    const std::string wanted = printed(original);
    const std::string dumped = dump_of(original.analysis);
    Compiled again(dumped);
    require(printed(again) == wanted && labels_of(again.analysis) == labels_of(original.analysis),
            text + dumped);
  });
}

TEST(Formatting, KeepsTheChain) {
  check_property([] {
    constexpr std::array kGaps{"  ", "\n", "\t", " /* a */ ", " // b\n", "\r\n\r\n\r\n"};
    std::string text;
    for (const char c : random_chain()) text += c == ' ' ? kGaps[draw(0, kGaps.size() - 1)] : std::string{c};
    Compiled messy(text);
    const Source source("test", text);
    Diagnostics diagnostics;
    const std::string tidy = edited(source, lay_out(source, parse(source, messy.budget, diagnostics)));
    require(tidy != text && dump_of(Compiled(tidy).analysis) == dump_of(messy.analysis), text + tidy);
  });
}

}  // namespace
}  // namespace mkc
