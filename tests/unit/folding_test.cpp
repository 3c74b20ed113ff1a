#include "compiler/program/folding.h"

#include <gtest/gtest.h>

#include "compiler/elaborate/evaluator.h"
#include "compiler/syntax/parse.h"

namespace mkc {
namespace {

class Unrolling : public testing::Test {
 protected:
  /// A function of `s`.
  FunctionId define(const std::string& body) {
    const Node formal{Syntax::Name, {}, "s"};
    return evaluator.define({&formal, 1}, parse_value(body, budget).value());
  }

  /// The values, or the errors and their places, for s from 0 to 4.
  std::string outcomes(FunctionId function) {
    std::string text;
    for (std::int64_t s = 0; s <= 4; ++s) {
      try {
        interpreter.apply(function, Value(s)).write(text);
      } catch (const InputError& failure) {
        const Range range = failure.diagnostic.range;
        text += failure.diagnostic.message + " at " + std::to_string(range.begin) + "-" +
                std::to_string(range.end);
      }
      text += '\n';
    }
    return text;
  }

  std::uint64_t steps_of(FunctionId function) {
    const Budget::Account account(budget, Limit::Steps);
    outcomes(function);
    return budget.spent(Limit::Steps);
  }

  Budget budget;
  Source source{"test", ""};
  Names names{source, budget};
  Formulas formulas{budget};
  Interpreter interpreter{names, formulas, budget};
  Evaluator evaluator{names, interpreter, budget};
};

TEST_F(Unrolling, KeepsValuesAndErrors) {
  for (const char* body : {
           "[if v in [1, 2] then 7 else s - v for v in 1..4]",
           "[10 - v - s * v % 3, v < s <= 2 * v for v in 1..3]",
           "[[i, j, s] for i in 1..3 if i != 2 for j in 1..i if i + j > 2]",
           "[[v + w for w in 1..s] for v in 1..3]",
           "[[v + w for w in 1..2] for v in 1..s]",
           "[[s * v for v in [v, v + 5]] for v in 1..2]",
           "[v for v in 1..4 if v != s]",
           "[v + w for v in 1..2 for w in (if v == 1 then [5] else [s])]",
           "[v..s, if v == 1 then 0 else if s == v then 1 else 2 for v in 1..3]",
           "[s for v in 1..0] ++ [s for v in 1..2 if v > 2]",
           "sum([v[1] * s + v[2] for v in [[1, 2], [3, 4]]])",
           "[[5, 6, 7][v..s] for v in 1..2]",
           "[if s > 2 then 1 / (v - 2) else 0 for v in 1..3]",
           "[[5, 6][v] for v in 1..3 if s > 1]",
           "[1 + (if v == 1 then [s] else 2) for v in 1..2]",
           "[if v then 1 else s for v in 1..2]",
           "[s for v in 1..2 if v]",
           "if s < 3 then s else [v for v in 5]",
           "if s < 3 then s else [v for v in 1..1/2]",
       }) {
    const FunctionId function = define(body);
    const std::string before = outcomes(function);
    unroll({&function, 1}, interpreter, budget);
    EXPECT_EQ(outcomes(function), before) << body;
  }
}

TEST_F(Unrolling, LeavesOnlyWhatDependsOnTheArgument) {
  const FunctionId function = define("[if v % 3 == 1 then v^2 else s for v in 1..4]");
  const FunctionId written_out = define("[1, s, s, 16]");
  EXPECT_GT(steps_of(function), steps_of(written_out));
  unroll({&function, 1}, interpreter, budget);
  EXPECT_EQ(steps_of(function), steps_of(written_out));
  EXPECT_EQ(outcomes(function), outcomes(written_out));
}

TEST_F(Unrolling, GivesUpOnLongListsAtNoCostToTheProgram) {
  const FunctionId function = define("if s < 9 then s else [s for i in 1..10^5 for j in 1..10^5]");
  const std::uint64_t spent = budget.spent(Limit::Steps);
  unroll({&function, 1}, interpreter, budget);
  EXPECT_EQ(budget.spent(Limit::Steps), spent);
  EXPECT_EQ(outcomes(function), "0\n1\n2\n3\n4\n");
}

}  // namespace
}  // namespace mkc
