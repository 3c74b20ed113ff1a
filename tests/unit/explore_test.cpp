// The explorer is set against itself: with a horizon and without, and on one thread and on several.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <array>

#include "compiler/compilation/compilation.h"
#include "runtime/algebra/formula_printer.h"
#include "tests/unit/random_chains.h"

namespace mkc {
namespace {

/// A walk on x, y and z from 0 to `side`, as PRISM commands, as rules or as actions. Only x can fall, which
/// keeps the systems small. Where x + y + z is `fault`, a move divides by 0.
struct RandomGrid {
  RandomGrid(int side, int fault) {
    const int language = draw(0, 2);
    const bool has_rates = draw(0, 2) == 0;
    is_timed = !has_rates;
    name = language == 0 ? "grid.prism" : "grid.mkc";
    text = language == 0 ? fmt::format("{0} module grid x : [0..{1}]; y : [0..{1}]; z : [0..{1}];\n",
                                       has_rates ? "ctmc" : "dtmc", side)
                         : "state [x, y, z]; start [0, 0, 0];\n";
    for (int move = 0, moves = draw(4, 7); move < moves; ++move) {
      const int place = move < 3 ? move : draw(0, 2);
      const char variable = "xyz"[place];
      const int step = move < 3 ? 1 : place == 0 ? -draw(1, 2) : draw(1, 2);
      const std::string value =
          fmt::format("max(0, min({}, {} + {} + floor(0 / (x + y + z - {}))))", side, variable, step, fault);
      const std::string guard = move < 3 ? "x >= 0" : fmt::format("x + {} > y", draw(0, side));
      const int weight = draw(1, 4);
      if (language == 0 && has_rates) {
        text += fmt::format("[] {} -> {} + z : ({}'={});\n", guard, weight, variable, value);
      } else if (language == 0) {
        text +=
            fmt::format("[] {0} -> {1}/5 : ({2}'={3}) + 1 - {1}/5 : true;\n", guard, weight, variable, value);
      } else if (language == 1) {
        text += fmt::format("{} state -> set(state, {}, {}): {}/30 if {};\n",
                            has_rates ? "rates" : "transitions", place + 1, value, weight, guard);
      } else {
        text += fmt::format(
            "generators g{0}; action g{0}: s -> if {1} then set(s, {2}, {3}) else s; {4} g{0} = {5};\n", move,
            guard, place + 1, value, has_rates ? "rate" : "weight", weight);
      }
    }
    text += language == 0                 ? "endmodule"
            : language == 1 && !has_rates ? "transitions state -> state: rest;"
                                          : "";
  }

  std::string name;
  std::string text;
  bool is_timed;  ///< Whether questions about a fixed time have exact answers.
};

constexpr int kNoFault = 1000;

struct GridAnswers {
  std::string values;
  Vertex states;
  bool was_cut;
};

GridAnswers answers_on(const RandomGrid& grid, const std::vector<std::string>& questions, bool with_horizon) {
  const Source source(grid.name, grid.text);
  Budget budget;
  budget.plan().start_recording();
  Compilation compilation(source, {.questions = questions}, budget);
  Answers answers;
  compilation.attempt([&] {
    // A chain that has been explored is not explored again.
    if (!with_horizon) compilation.analysis();
    answers = compilation.answers({}, compilation.diagnostics());
  });
  for (const Diagnostic& diagnostic : compilation.diagnostics().sorted())
    require(diagnostic.severity > Severity::Limit, compilation.rendered(diagnostic, false) + grid.text);
  std::string values;
  for (const auto& answer : answers.values) {
    const Rational* number = number_in(answer->value);
    values +=
        (number != nullptr ? number->to_string() : std::string(name_of(std::get<Special>(answer->value)))) +
        " ";
  }
  return {values, answers.states, budget.plan().has_used(Method::Horizon)};
}

TEST(Explorer, AHorizonChangesNoAnswer) {
  int cut = 0;
  check_property(
      [&] {
        const int side = draw(2, 9);
        const RandomGrid grid(side, kNoFault);
        std::vector<std::string> questions;
        for (int count = draw(1, 3); count > 0; --count) {
          const std::string goal =
              fmt::format("x + y + z >= {} or y == {}", draw(0, 3 * side), draw(1, side));
          const std::string barred = fmt::format("z > x + {}", draw(0, side));
          const int steps = draw(0, 2 * side);
          const std::array choices{
              fmt::format("reach({}, {})", goal, barred), fmt::format("total(x * z, {})", goal),
              fmt::format("within({}, {}, {})", steps, goal, barred),
              fmt::format("after({}, x * y + z)", steps), fmt::format("during({}, x + y * z)", steps)};
          questions.push_back(choices[draw(0, grid.is_timed ? 4 : 1)]);
        }
        const GridAnswers part = answers_on(grid, questions, true);
        const GridAnswers whole = answers_on(grid, questions, false);
        require(part.values == whole.values,
                fmt::format("{} in:\n{}", fmt::join(questions, ", "), grid.text));
        require(!whole.was_cut && (part.was_cut || part.states == whole.states), "the plan tells of a cut");
        cut += part.states < whole.states ? 1 : 0;
      },
      60);
  EXPECT_GT(cut, 0);
}

/// The states in their order with their edges, or else the errors.
std::string explored_on(const RandomGrid& grid, unsigned threads, Limit limit, std::uint64_t maximum) {
  const Source source(grid.name, grid.text);
  Budget budget;
  budget.set_threads(threads);
  budget.set_maximum(limit, maximum);
  Compilation compilation(source, {}, budget);
  std::string text;
  compilation.attempt([&] {
    const Chain& chain = compilation.analysis().chain();
    for (const RationalFunction& weight : chain.transitions.weights().all()) text += to_string(weight) + " ";
    for (Vertex from = 0; from < chain.size(); ++from) {
      text += chain.states.label(from);
      for (const auto [to, weight] : chain.transitions.edges(from)) text += fmt::format(" {}:{}", to, weight);
    }
  });
  for (const Diagnostic& diagnostic : compilation.diagnostics().sorted())
    text += compilation.rendered(diagnostic, false);
  return text;
}

TEST(Explorer, ThreadsChangeNeitherTheChainNorItsFirstError) {
  check_property(
      [] {
        // A smaller grid is too narrow for a second thread.
        const int side = draw(14, 18);
        const int kind = draw(0, 3);
        const RandomGrid grid(side, kind == 0 ? draw(side, 2 * side) : kNoFault);
        const Limit limit = kind == 1 ? Limit::Steps : Limit::States;
        const int maximum = kind == 1 ? draw(20'000, 60'000) : kind == 2 ? draw(1'000, 3'000) : 100'000;
        const std::string alone = explored_on(grid, 1, limit, maximum);
        const std::array ends{"[division-by-zero]", "[limit]", "[limit]", "[0,0,0]"};
        require(alone.find(ends[kind]) != std::string::npos, ends[kind] + (" in:\n" + grid.text));
        require(alone == explored_on(grid, draw(2, 8), limit, maximum), "the same chain from:\n" + grid.text);
      },
      24);
}

}  // namespace
}  // namespace mkc
