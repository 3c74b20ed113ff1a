// Chains with structure, of up to thousands of states. Each shortcut of the planner is set against its
// absence, and every ball against the exact value.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <set>

#include "compiler/compilation/compilation.h"
#include "runtime/algebra/rational_point.h"
#include "tests/unit/random_chains.h"

namespace mkc {
namespace {

struct Structured {
  std::string text;
  std::vector<std::string> questions;
};

std::string drawn_rate(bool may_be_open) {
  return may_be_open && draw(0, 2) == 0 ? "p" : fmt::format("{}/{}", draw(1, 4), draw(1, 3));
}

/// Independent machines that go round a cycle. With one set of rates for all, they can be permuted.
Structured machines(int count, bool is_symmetric, bool has_parameter) {
  std::string text = fmt::format("state s; start [0 for i in 1..{}];\n", count);
  std::string rates;
  for (int i = 1; i <= count; ++i) {
    if (i == 1 || !is_symmetric)
      rates = fmt::format("[{}, {}, 1]", drawn_rate(has_parameter && i < 3), drawn_rate(false));
    text += fmt::format("rates s -> set(s, {0}, (s[{0}] + 1) % 3): {1}[s[{0}] + 1];\n", i, rates);
  }
  return {text,
          {"mean(sum(s))", "law(s[1])", fmt::format("time(sum(s) >= {})", std::min(count, 4)), "jump(s[1])"}};
}

/// A walk on a strip that would be reversible, but for one edge that it mostly has.
Structured nearly_reversible(int length, bool has_parameter) {
  return {fmt::format("state [i, j]; start [1, 0];\n"
                      "rates [i, j] -> [i + 1, j]: 1 if i < {0}; rates [i, j] -> [i - 1, j]: 1 if i > 0;\n"
                      "rates [i, j] -> [i, 1 - j]: {1}; rates [0, 0] -> [{2}, 1]: {3} if {2} > 0;\n",
                      length, drawn_rate(false), draw(0, 3), drawn_rate(has_parameter)),
          {"prob(j == 1)", "mean(i - 3)", fmt::format("reach(i == {}, i == 0 and j == 1)", length),
           "total(j - 1/2, i == 7)"}};
}

/// Rounds that each end well, end badly, or are tried again. There is no way back to an earlier round.
Structured protocol(int rounds, bool has_parameter) {
  return {fmt::format(
              "state [r, k]; start [0, 0];\n"
              "transitions [r, k] -> [r + 1, 0]: {1}, [r, k] -> [r, k + 1]: 1 - {1} if r < {0} and k < {2};\n"
              "transitions [r, k] -> [r, k]: rest;\n",
              rounds, has_parameter ? "p" : "9/10", draw(2, 3)),
          {fmt::format("reach(r == {})", rounds), "after(12, r)", "within(9, k == 2)", "during(6, k)"}};
}

/// Two coupled queues, whose solution has no structure at all.
Structured tandem(int room, bool has_parameter) {
  return {
      fmt::format("state [a, b]; start [0, 0];\n"
                  "rates [a, b] -> [a + 1, b]: {1} if a < {0}; rates [a, b] -> [a, b - 1]: {2} if b > 0;\n"
                  "rates [a, b] -> [a - 1, b + 1]: 1 if a > 0 and b < {0};\n",
                  room, has_parameter ? "p" : drawn_rate(false), drawn_rate(false)),
      {"mean(a + b)", "1 - prob(a < 3 or b < 3)", fmt::format("time(b == {}, 2)", room)}};
}

/// A shelf whose books move to the front, which has a small semigroup.
Structured shelf(int books) {
  return {fmt::format("const n = {}; generators a[i] for i in 1..n; state s; start [i for i in 1..n];\n"
                      "action a[i]: s -> [i] ++ [b for b in s if b != i] for i in 1..n;\n"
                      "probability a[i] = 2 * i / (n * (n + 1)) for i in 1..n;\n",
                      books),
          {"law(state)", "time(s[1] == 3)"}};
}

/// Each `turn` gives the next kind, so that a few cases have them all.
Structured drawn_structure(int turn, bool is_large, bool has_parameter) {
  switch (turn % 6) {
    case 0: return machines(is_large ? 7 : draw(3, 4), true, has_parameter);
    case 1: return machines(is_large ? 7 : 3, false, has_parameter);
    case 2: return nearly_reversible(is_large ? draw(600, 1'500) : draw(10, 30), has_parameter);
    case 3: return protocol(is_large ? draw(300, 700) : draw(70, 90), has_parameter);
    case 4: return tandem(is_large ? 15 : draw(4, 5), has_parameter);
    default: return shelf(is_large ? 6 : 4);
  }
}

/// The single values of all the answers, with p at 2/7, and the shortcuts that gave them.
struct Asked {
  Asked(const Structured& chain, const std::set<Method>& without, const QueryOptions& options = {}) {
    Budget budget;
    budget.set_maximum(Limit::Work, 3'000'000'000);
    budget.plan().start_recording();
    for (const Method shortcut : without) budget.plan().switch_off(shortcut);
    const Source source(
        "test", (chain.text.find(" p") != std::string::npos || chain.text.find("[p") != std::string::npos
                     ? "param p;\n"
                     : "") +
                    chain.text);
    Compilation compilation(source, {.questions = chain.questions}, budget);
    Answers answers;
    compilation.attempt([&] { answers = compilation.answers(options, compilation.diagnostics()); });
    if (compilation.diagnostics().has(Severity::Limit)) return;
    for (const Diagnostic& diagnostic : compilation.diagnostics().sorted())
      require(diagnostic.severity != Severity::Error,
              compilation.rendered(diagnostic, false) + source.text());
    RationalPoint at({Rational(2, 7)});
    for (const std::optional<AnswerTree>& answer : answers.values) {
      answer->for_each([&](const std::string& /*path*/, const Scalar& value) {
        if (const auto* exact = std::get_if<RationalFunction>(&value)) numbers.push_back(at(*exact));
        if (const auto* ball = std::get_if<Ball>(&value)) balls.push_back(*ball);
      });
    }
    for (std::size_t i = 0; i < kShortcuts.size(); ++i) {
      if (budget.plan().has_used(static_cast<Method>(i))) used.insert(static_cast<Method>(i));
    }
    require(options.in_floats || budget.plan().has_used(Method::Test), "an exact answer is tested");
  }

  std::vector<Rational> numbers;  ///< Empty if a limit was reached.
  std::vector<Ball> balls;
  std::set<Method> used;
};

/// These leave no line in the plan, since they only decide what is tried first.
std::set<Method> drawn_order() {
  std::set<Method> without;
  for (const Method method : {Method::Readings, Method::QuickElimination, Method::EarlySymbolic}) {
    if (draw(0, 2) == 0) without.insert(method);
  }
  return without;
}

bool holds(const Ball& ball, const Rational& number) {
  return (ball.to_rational() - number).abs() <= ball.radius().to_rational();
}

/// Switches off, one after another, a shortcut that the run before has used. One that is not yet `compared`
/// goes first.
void compare_shortcuts(bool is_large, int cases, std::set<Method>& compared) {
  int turn = 0;
  check_property(
      [&] {
        const Structured chain = drawn_structure(turn++, is_large, !is_large && draw(0, 2) > 0);
        const Asked wanted(chain, {});
        discard_unless(!wanted.numbers.empty());
        std::set<Method> without = drawn_order();
        std::set<Method> used = Asked(chain, without).used;
        for (int round = 0; round < (is_large ? 2 : 5) && !used.empty(); ++round) {
          const auto fresh =
              std::ranges::find_if(used, [&](Method method) { return !compared.contains(method); });
          const Method shortcut = fresh != used.end()
                                      ? *fresh
                                      : *std::next(used.begin(), draw(0, static_cast<int>(used.size()) - 1));
          without.insert(shortcut);
          const Asked other(chain, without);
          if (other.numbers.empty()) break;
          require(other.numbers == wanted.numbers && !other.used.contains(shortcut), chain.text);
          compared.insert(shortcut);
          used = other.used;
        }
      },
      cases);
}

TEST(Planner, NoExactAnswerDependsOnAShortcut) {
  std::set<Method> compared;
  compare_shortcuts(false, 120, compared);
  for (const Method method : {Method::Horizon, Method::Semigroup, Method::Bisimulation, Method::Contraction,
                              Method::DetailedBalance, Method::Lumping, Method::Refinement,
                              Method::ProductForm, Method::Modular, Method::Padic})
    EXPECT_TRUE(compared.contains(method)) << kShortcuts[static_cast<std::size_t>(method)];
}

TEST(Planner, NorDoesOneOnThousandsOfStates) {
  std::set<Method> compared;
  compare_shortcuts(true, 6, compared);
  EXPECT_GE(compared.size(), 3U);
}

TEST(Planner, EveryBallHoldsTheExactValue) {
  int turn = 0;
  std::set<Method> used;
  check_property(
      [&] {
        const Structured chain = drawn_structure(turn, turn % 5 == 0, false);
        ++turn;
        const Asked exact(chain, {});
        discard_unless(!exact.numbers.empty());
        for (const double precision : {1e-2, 1e-9, 1e-14, 1e-40}) {
          std::set<Method> without = drawn_order();
          for (const Method method :
               {Method::MeanBounds, Method::Bisimulation, Method::Squaring, Method::Complement}) {
            if (draw(0, 2) == 0) without.insert(method);
          }
          const Asked floats(chain, without, {.in_floats = true, .precision = precision});
          require(floats.balls.size() == exact.numbers.size(),
                  "there is a float for each value of:\n" + chain.text);
          for (std::size_t i = 0; i < floats.balls.size(); ++i) {
            require(holds(floats.balls[i], exact.numbers[i]),
                    fmt::format("value {} at {} of:\n{}", i, precision, chain.text));
            require(precision < 1e-9 || exact.numbers[i].is_zero() ||
                        floats.balls[i].accurate_bits() >= -std::log2(precision),
                    chain.text);
          }
          used.insert(floats.used.begin(), floats.used.end());
        }
      },
      30);
  EXPECT_TRUE(used.contains(Method::Iteration) && used.contains(Method::MeanBounds));
}

// A unit that fails at the rate a and is repaired at the rate b is down at the time t with the chance
// a (1 - exp(-(a + b) t)) / (a + b).
TEST(Planner, BallsAtAFixedTimeHoldTheClosedForm) {
  std::set<Method> used;
  check_property(
      [&] {
        constexpr std::int64_t kBits = 4'000;
        const int count = draw(0, 5) == 0 ? 10 : draw(1, 3);
        const Rational time =
            Rational(draw(1, 9)) *
            Rational(10).pow(count > 3 ? 0 : draw(-200, 3) / (draw(0, 1) == 0 ? 1 : 50) + draw(0, 3));
        Structured chain{fmt::format("state s; start [0 for i in 1..{}];\n", count),
                         {fmt::format("after({}, sum(s))", time.to_string()),
                          fmt::format("during({}, sum(s) - 1/3)", time.to_string())}};
        std::array truths{Ball(0, kBits), Ball(-time / 3, kBits)};
        for (int i = 1; i <= count; ++i) {
          const int a = draw(1, 3);
          const int b = draw(0, 3);
          chain.text += fmt::format("rates s -> set(s, {0}, 1): {1}, s -> set(s, {0}, 0): {2};\n", i, a, b);
          const Ball gone = Ball(1) - Ball(-time * (a + b), kBits).exp();
          truths[0].add_product(gone, Ball(Rational(a, a + b), kBits));
          truths[1].add_product(Ball(time, kBits) - gone / Ball(a + b), Ball(Rational(a, a + b), kBits));
        }
        const double precision = count > 3 ? 1e-9 : std::array{1e-3, 1e-9, 1e-14, 1e-30}[draw(0, 3)];
        const Asked floats(chain,
                           draw(0, 1) == 0 && time < 1'000 ? std::set{Method::Squaring} : std::set<Method>(),
                           {.in_floats = true, .precision = precision});
        for (std::size_t i = 0; i < truths.size(); ++i) {
          require(floats.balls.at(i).contains(truths[i]) &&
                      floats.balls[i].accurate_bits() >= -std::log2(precision),
                  chain.questions[i] + " in:\n" + chain.text);
        }
        used.insert(floats.used.begin(), floats.used.end());
      },
      60);
  EXPECT_TRUE(used.contains(Method::Squaring));
}

/// Requires that the balls hold those of a far more precise run, which takes no shortcut of `tested`.
std::set<Method> compare_balls(const Structured& chain, const std::set<Method>& without, double precision,
                               const std::set<Method>& tested) {
  const Asked truths(chain, tested, {.in_floats = true, .precision = 1e-25});
  const Asked floats(chain, without, {.in_floats = true, .precision = precision});
  require(!floats.balls.empty() && floats.balls.size() == truths.balls.size(), chain.text);
  for (std::size_t i = 0; i < floats.balls.size(); ++i) {
    require(floats.balls[i].widened(truths.balls[i].radius()).contains(truths.balls[i].centre()) &&
                (floats.balls[i].is_zero() || floats.balls[i].accurate_bits() >= -std::log2(precision)),
            fmt::format("value {} of {} at {} in:\n{}", i, chain.questions[0], precision, chain.text));
  }
  return floats.used;
}

// Two queues, whose first server flickers quickly. The truth comes from squaring the matrix.
TEST(Planner, StepsThatAreNotTakenKeepTheirBounds) {
  std::set<Method> used;
  int turn = 0;
  check_property(
      [&] {
        const bool is_discrete = draw(0, 3) == 0;
        const int flicker = draw(300, 900);
        const std::string text = fmt::format(
            "state [a, b, on]; start [0, 0, 0]; const unit = {4};\n"
            "{0} [a, b, on] -> [a + 1, b, on]: {1} * unit if a < 2;\n"
            "{0} [a, b, on] -> [a, b - 1, on]: {2} * unit if b > 0;\n"
            "{0} [a, b, 1] -> [a - 1, b + 1, 1]: unit if a > 0 and b < 3;\n"
            "{0} [a, b, on] -> [a, b, 1 - on]: {3} * (1 + on) * unit;\n{5}",
            is_discrete ? "transitions" : "rates", drawn_rate(false), drawn_rate(false), flicker,
            is_discrete ? "1/4000" : "1", is_discrete ? "transitions state -> state: rest;" : "");
        constexpr std::array kQuestions{"after({}, a + 1)",
                                        "during({}, b - 3)",
                                        "within({}, b == 3)",
                                        "after({}, b, b == 3)",
                                        "each(from(state, after({}, a)), b == 0)",
                                        "each(from(state, within({}, a + b == 5)), a == 0)",
                                        "[within(k * {} / 2, b == 3) for k in 1..2]"};
        const int time =
            (is_discrete ? 4'000 : 1) * 2 * (draw(0, 1) == 0 ? draw(40, 60) : draw(1'000, 3'000));
        const Structured chain{text,
                               {fmt::format(fmt::runtime(kQuestions[turn++ % kQuestions.size()]), time)}};
        used.merge(compare_balls(chain, {Method::Squaring}, std::array{1e-3, 1e-6, 1e-8}[draw(0, 2)], {}));
      },
      28);
  EXPECT_TRUE(used.contains(Method::Settling) && used.contains(Method::Leaps));
}

TEST(Planner, ARareExitIsFoundThroughAHub) {
  std::set<Method> used;
  check_property(
      [&] {
        const int room = draw(8, 14);
        Structured chain = tandem(room, false);
        const std::string goal = fmt::format("a + b == {}", 2 * room);
        chain.text += "rates [a, b] -> [a - 1, b]: 4 if a > 0; rates [a, b] -> [a, b - 1]: 2 if b > 0;\n";
        chain.questions = {fmt::format("total(a - 1, {})", goal)};
        // Two rewards go forward from the start.
        if (draw(0, 1) == 0) chain.questions.push_back(fmt::format("total(b, {})", goal));
        used.merge(compare_balls(chain, {Method::QuickElimination}, 1e-9, {Method::Hub}));
      },
      8);
  EXPECT_TRUE(used.contains(Method::Hub));
}

}  // namespace
}  // namespace mkc
