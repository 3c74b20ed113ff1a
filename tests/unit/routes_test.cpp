#include <fmt/core.h>
#include <gtest/gtest.h>

#include <map>

#include "compiler/analysis/forms.h"
#include "compiler/analysis/solve.h"
#include "compiler/emit/model.h"
#include "compiler/syntax/layout.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/algebra/rational_point.h"
#include "tests/unit/compiled.h"
#include "tests/unit/random_chains.h"

namespace mkc {
namespace {

std::vector<RationalFunction> values_of(const Solution& solution) {
  std::vector<RationalFunction> values;
  std::vector<std::vector<Probability>> lists = solution.of_class;
  if (solution.overall) lists.push_back(*solution.overall);
  for (const std::vector<Probability>& list : lists) {
    for (const Probability& value : list) values.push_back(std::get<RationalFunction>(value));
  }
  return values;
}

std::string printed(Compiled& compiled) {
  std::string text;
  for (const RationalFunction& value : values_of(solve(compiled.analysis, {})))
    text += to_string(value) + "\n";
  return text;
}

std::string dump_of(const Model& model) {
  std::string dumped;
  Output out([&](std::string_view piece) { dumped += piece; });
  write_text(out, model);
  out.flush();
  return dumped;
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
    const Distributions<RationalFunction> wanted = stationary(analysis, Route::States).found;
    for (const Route route : {Route::Classes, Route::Paths}) {
      const Distributions<RationalFunction> found = stationary(analysis, route).found;
      require(found.of_class == wanted.of_class && found.from_start == wanted.from_start, text);
    }
    for (std::size_t c = 0; c < chain.classes.size(); ++c) {
      require(sum(wanted.of_class[c]) == 1, text);
      require(is_stationary_exactly(chain.within(chain.classes[c]), wanted.of_class[c]), text);
      for (const RationalFunction& value : wanted.of_class[c]) {
        for (const auto& [factor, exponent] : value.powers()) {
          require(exponent > 0 || !value.cofactor() ||
                      !value.cofactor().divided_by(value.field()->factor(factor)),
                  text);
        }
      }
    }
    seen["reducible"] += wanted.from_start.has_value();
    seen["periodic"] += chain.classes[0].period > 1;
    seen["not left zero"] += !analysis.green().is_left_zero();
    seen["left zero"] += analysis.green().is_left_zero();
  });
  for (const auto& [kind, count] : seen) EXPECT_GE(count, 5) << kind;
}

TEST(Routes, AgreeOnThePathsForm) {
  check_property([] {
    const std::string text = random_action(Odds::Symbolic);
    Compiled compiled(text);
    const Budget::Trial trial(compiled.budget,
                              {{Limit::Elements, 40}, {Limit::Mc, 400}, {Limit::Work, 20'000'000}});
    const LetterField letters(compiled.model.alphabet, compiled.model, needs_zero(compiled.analysis),
                              compiled.budget);
    const Distributions<PathsForm> one = in_paths_form(compiled.analysis, Route::Paths, letters);
    const Distributions<PathsForm> other = in_paths_form(compiled.analysis, Route::Classes, letters);
    require(one.of_class == other.of_class && one.from_start == other.from_start, text);
  });
}

TEST(Routes, ValuesAgreeWithSubstitutionAndWithFloats) {
  check_property([] {
    const std::string text = random_action(Odds::Symbolic);
    Compiled symbolic(text);
    std::vector<Rational> point;
    std::vector<std::string> bindings;
    Rational rest = 1;
    for (const std::string& name : symbolic.model.parameters()) {
      point.push_back(name == symbolic.model.parameters().back() ? rest : rest * Rational(draw(1, 9), 10));
      rest = rest - point.back();
      bindings.push_back(name + "=" + point.back().to_string());
    }
    bindings.resize(bindings.size() - draw(0, 1));  // The last can be inferred.
    Compiled numeric(text, bindings);
    RationalPoint at(point);
    const std::vector<RationalFunction> formulas = values_of(solve(symbolic.analysis, {}));
    const std::vector<RationalFunction> numbers = values_of(solve(numeric.analysis, {}));
    for (std::size_t i = 0; i < formulas.size(); ++i) require(numbers.at(i) == at(formulas[i]), text);
    const std::optional<std::vector<Probability>> floats =
        solve(numeric.analysis, {.in_floats = true}).overall;
    for (std::size_t i = 0; floats && i < floats->size(); ++i) {
      const double exact = numbers[numbers.size() - floats->size() + i].coefficient().to_double();
      require(std::abs(std::get<double>((*floats)[i]) - exact) <= 1e-13 * exact, text);
    }
  });
}

TEST(Routes, ADumpedModelIsTheSameChain) {
  check_property([] {
    const std::string text = random_chain();
    Compiled original(text);
    const Budget::Trial trial(original.budget, {{Limit::Elements, 300}, {Limit::Work, 30'000'000}});
    const std::string wanted = printed(original);
    const std::string dumped = dump_of(original.model);
    Compiled again(dumped);
    require(printed(again) == wanted && again.analysis.labels() == original.analysis.labels(), text + dumped);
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
    require(tidy != text && dump_of(Compiled(tidy).model) == dump_of(messy.model), text + tidy);
  });
}

}  // namespace
}  // namespace mkc
