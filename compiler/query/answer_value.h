#pragma once

#include <functional>
#include <optional>
#include <span>

#include "compiler/program/formulas.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/algebra/ball.h"

namespace mkc {

/// What a question or a formula comes to: an exact value, a ball if floats went into it, or an infinity.
struct AnswerValue {
  static AnswerValue infinity(int sign = 1) { return {.infinite = sign}; }
  static AnswerValue of(RationalFunction exact) { return {std::move(exact)}; }
  /// A ball of radius 0 is an exact number, unless that would be long to write.
  static AnswerValue of(Ball rounded);

  bool is_exact() const { return !ball; }
  /// The ball, or a finite exact value to so many bits. Throws UsageError for a formula.
  Ball as_ball(std::int64_t bits) const;

  RationalFunction value;  ///< 0 unless it is exact and finite.
  std::optional<Ball> ball;
  int infinite = 0;         ///< The sign of an infinite one.
  bool is_guessed = false;  ///< Whether it rests on a comparison that floats could not decide.
};

/// An error that more digits may cure, such as a divisor that cannot be told from 0.
class TooFewDigits : public InputError {
 public:
  using InputError::InputError;
};

/// 1 or -1 if a formula has that sign on the whole domain of the parameters, and else 0.
using SignOfFormula = std::function<int(const RationalFunction&)>;

/// The sum, the product or the power that `entry` makes of `operands`. Throws InputError if it has no value.
/// `sign_of` is asked for the sign of a formula that multiplies `inf`.
AnswerValue combine(const Formulas& formulas, const Formulas::Entry& entry,
                    std::span<const AnswerValue> operands, const SignOfFormula& sign_of);

/// Both as balls of one precision. One of them must be a ball, and both finite.
std::pair<Ball, Ball> as_balls(const AnswerValue& a, const AnswerValue& b);

/// The number that `value` is. Throws UsageError if it is a formula, since --float cannot take one.
const Rational& number_for_floats(const RationalFunction& value);

}  // namespace mkc
