#include "compiler/query/answer_value.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "runtime/support/text.h"

namespace mkc {
namespace {

using Operation = Formulas::Operation;

/// Some operand is infinite.
AnswerValue combine_infinite(const Formulas::Entry& entry, std::span<const AnswerValue> operands,
                             const SignOfFormula& sign_of) {
  constexpr const char* kWhy = "a time or a total is `inf` unless its end is certain";
  if (entry.operation == Operation::Power) {
    if (entry.exponent <= 0) return {entry.exponent == 0 ? 1 : 0};
    return AnswerValue::infinity(entry.exponent % 2 == 0 ? 1 : operands[0].infinite);
  }
  int sign = entry.operation == Operation::Product ? 1 : 0;
  for (const AnswerValue& operand : operands) {
    if (entry.operation == Operation::Product) {
      sign *= operand.infinite != 0       ? operand.infinite
              : operand.ball              ? operand.ball->sign()
              : operand.value.is_number() ? operand.value.coefficient().sign()
                                          : sign_of(operand.value);
    } else if (operand.infinite != 0 && std::exchange(sign, operand.infinite) == -operand.infinite) {
      fail("undefined", entry.range, "this is `inf - inf`, which has no value", kWhy);
    }
  }
  if (sign != 0) return AnswerValue::infinity(sign);
  const Diagnostic fault =
      error("undefined", entry.range, "this multiplies `inf` by 0, or by something of unknown sign", kWhy);
  if (std::ranges::all_of(operands, &AnswerValue::is_exact)) throw InputError(fault);
  throw TooFewDigits(fault);
}

/// Some operand is a ball.
Ball combine_balls(const Formulas::Entry& entry, std::span<const AnswerValue> operands) {
  std::int64_t bits = 0;
  for (const AnswerValue& operand : operands) bits = std::max(bits, operand.ball ? operand.ball->bits() : 0);
  Ball result = operands[0].as_ball(bits);
  for (const AnswerValue& operand : operands.subspan(1))
    result =
        entry.operation == Operation::Sum ? result + operand.as_ball(bits) : result * operand.as_ball(bits);
  if (entry.operation != Operation::Power) return result;
  if (entry.exponent < 0 && result.sign() == 0) {
    throw TooFewDigits(error("division-by-zero", entry.range,
                             "this divisor is 0 within the precision of floats",
                             "without --float it is known exactly"));
  }
  return result.pow(entry.exponent);
}

}  // namespace

AnswerValue AnswerValue::of(Ball rounded) {
  constexpr double kMostBits = 64;
  if (rounded.is_zero() || (rounded.is_exact() && std::abs(rounded.log2_size()) < kMostBits))
    return {rounded.to_rational()};
  return {.ball = std::move(rounded)};
}

Ball AnswerValue::as_ball(std::int64_t bits) const {
  return ball ? *ball : Ball(number_for_floats(value), bits);
}

std::pair<Ball, Ball> as_balls(const AnswerValue& a, const AnswerValue& b) {
  const std::int64_t bits = (a.ball ? a.ball : b.ball)->bits();
  return {a.as_ball(bits), b.as_ball(bits)};
}

const Rational& number_for_floats(const RationalFunction& value) {
  if (value.is_number()) return value.coefficient();
  throw UsageError(
      "--float needs a number for each parameter",
      fmt::format("give values to {} with --at", excerpt(joined(value.field()->variables(), ", "))));
}

AnswerValue combine(const Formulas& formulas, const Formulas::Entry& entry,
                    std::span<const AnswerValue> operands, const SignOfFormula& sign_of) {
  AnswerValue result;
  if (std::ranges::any_of(operands, &AnswerValue::infinite)) {
    result = combine_infinite(entry, operands, sign_of);
  } else if (std::ranges::all_of(operands, &AnswerValue::is_exact)) {
    std::vector<RationalFunction> values;
    for (const AnswerValue& operand : operands) values.push_back(operand.value);
    result.value = formulas.apply(entry, values);
  } else {
    result = AnswerValue::of(combine_balls(entry, operands));
  }
  result.is_guessed = std::ranges::any_of(operands, &AnswerValue::is_guessed);
  return result;
}

}  // namespace mkc
