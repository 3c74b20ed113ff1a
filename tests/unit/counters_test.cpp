// Random queues with phases are written as rules, and set against long truncations of themselves.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "runtime/algebra/formula_printer.h"
#include "runtime/algebra/formula_values.h"
#include "tests/unit/asking.h"

namespace mkc {
namespace {

/// Its rules change at a few levels. It drifts down in every phase, so a bound of 300 is hardly felt.
std::string random_queue(int phases) {
  std::string text = "state [n, phase]; start [0, 0];\n";
  const auto other = [&] { return draw(0, phases - 1); };
  for (int phase = 0; phase < phases; ++phase) {
    text +=
        fmt::format("rates [n, {}] -> [n + {}, {}]: {} if n < K;\n", phase, draw(1, 2), other(), draw(1, 2));
    text += fmt::format("rates [n, {}] -> [n - 1, {}]: min(n, {}) * {};\n", phase, other(), draw(1, 3),
                        draw(7, 12));
    text += fmt::format("rates [n, {}] -> [n, {}]: 1 if n < {};\n", phase, (phase + 1) % phases, draw(1, 6));
    if (draw(0, 3) == 0)
      text += fmt::format("rates [n, {}] -> [{}, {}]: 1/2 if n > 3;\n", phase, draw(0, 3), other());
    if (draw(0, 5) == 0) text += fmt::format("rates [n, {}] -> [n, {}]: 1 if n % 2 == 0;\n", phase, other());
  }
  return text;
}

std::vector<Ball> values_of(const std::string& text, const std::vector<std::string>& questions,
                            bool in_floats) {
  std::vector<Ball> balls;
  ask(text, questions, {.in_floats = in_floats},
      [&](const std::vector<Scalar>& values, Compilation& compilation) {
        for (const Scalar& value : values) {
          const auto* formula = std::get_if<FormulaTree>(&value);
          balls.push_back(formula != nullptr ? enclose(*formula, {}, 100, compilation.budget()).ball
                                             : ball_of(value));
        }
      });
  return balls;
}

void require_like_truncation(const std::string& queue, const std::vector<std::string>& questions,
                             bool in_floats) {
  const std::vector<Ball> endless = values_of("const K = inf;" + queue, questions, in_floats);
  const std::vector<Ball> bounded = values_of("const K = 300;" + queue, questions, true);
  require(endless.size() == questions.size(), "each question has a value");
  for (std::size_t i = 0; i < endless.size(); ++i) {
    const Ball gap = endless[i] - bounded[i];
    require(endless[i].is_proven() && (gap.sign() == 0 || gap.log2_size() < -60),
            questions[i] + " in:\n" + queue);
  }
}

std::vector<std::string> random_questions() {
  return {"mean(n)", fmt::format("mean(n^2 * (phase == 0) + max(n - {}, 0))", draw(0, 8)),
          fmt::format("prob(n > {})", draw(0, 9)), "jump(n) + discounted(1/3, n)"};
}

TEST(Counters, FloatsAreThoseOfALongTruncation) {
  check_property(
      [] {
        std::vector<std::string> questions = random_questions();
        questions.insert(questions.end(), {"prob(n % 3 == 1)", "after(3/2, n^2)", "during(1, n + phase)",
                                           "transform(1/2, n == 2 and phase == 1)"});
        require_like_truncation(random_queue(draw(1, 4)), questions, true);
      },
      40);
}

TEST(Counters, ExactAnswersAreThoseOfALongTruncation) {
  check_property([] { require_like_truncation(random_queue(draw(1, 2)), random_questions(), false); }, 20);
}

TEST(Counters, ABoundedQueueIsNeverTakenForAnEndlessOne) {
  check_property(
      [] {
        const int bound = draw(20, 700);
        const std::string text = fmt::format("const K = {};", bound) + random_queue(draw(1, 4));
        require_true(text, fmt::format("max(each(n)) - {} in [0, 1]", bound));
      },
      30);
}

}  // namespace
}  // namespace mkc
