#pragma once

#include <functional>
#include <optional>
#include <span>

#include "compiler/program/formulas.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/algebra/ball.h"
#include "runtime/algebra/domain.h"
#include "runtime/expression/closed_form.h"

namespace mkc {

/// What a question or a formula comes to: an exact value, a ball if floats went into it, or an infinity.
struct AnswerValue {
  static AnswerValue infinity(int sign = 1) { return {.infinite = sign}; }
  /// `exact` may be infinite.
  static AnswerValue of(ClosedForm exact);
  static AnswerValue of(RationalFunction exact) { return {std::move(exact)}; }
  /// A ball of radius 0 is an exact number, unless that would be long to write.
  static AnswerValue of(Ball rounded);

  bool is_exact() const { return !ball; }
  /// Null unless it is a finite rational number.
  const Rational* number() const {
    return is_exact() && infinite == 0 && value.is_number() ? &value.rational().coefficient() : nullptr;
  }
  /// An exact one, also if it is infinite.
  ClosedForm form() const;
  /// Null unless it is an answer by cases. Arithmetic on that is done in each case.
  const Kernel* cases() const;
  /// The ball, or a finite exact value to so many bits. Throws UsageError for a formula, and NoValue.
  Ball as_ball(std::int64_t bits) const;

  ClosedForm value;  ///< 0 unless it is exact and finite.
  std::optional<Ball> ball;
  int infinite = 0;           ///< The sign of an infinite one.
  bool is_guessed = false;    ///< Whether it rests on a comparison that floats could not decide.
  bool is_condition = false;  ///< Whether it is one on the parameters, which counts as 1 or 0.
  /// Of a series, in rising order. They are written as they are.
  std::shared_ptr<const std::vector<ClosedForm>> terms;
};

/// An error that more digits may cure, such as a divisor that cannot be told from 0.
class TooFewDigits : public InputError {
 public:
  using InputError::InputError;
};

/// Runs `work`, and places at `range` what it finds wrong with a closed form.
template <class Work>
auto placed(Range range, const Work& work) {
  try {
    return work();
  } catch (const NoValue& failure) {
    fail("no-value", range, failure.what(), failure.hint);
  } catch (const DivisionByZero&) {
    fail("division-by-zero", range, "division by zero");
  }
}

/// Gives the domain of the parameters, which may take work to find.
using DomainOfParameters = std::function<const Domain&()>;

/// What `entry` makes of `operands`. Throws InputError if it has no value.
AnswerValue combine(const Formulas& formulas, const Formulas::Entry& entry,
                    std::span<const AnswerValue> operands, const DomainOfParameters& domain);

/// Of finite values, which are not by cases.
AnswerValue operator*(const AnswerValue& a, const AnswerValue& b);
AnswerValue sum(std::span<const AnswerValue> terms);

/// What `apply` makes of `operands`, in each case of those that are by cases.
AnswerValue in_each_case(std::span<const AnswerValue> operands,
                         const std::function<AnswerValue(std::span<const AnswerValue>)>& apply);
/// Both must be exact.
AnswerValue by_cases(const ClosedForm& condition, const AnswerValue& yes, const AnswerValue& no);

/// Both as balls of one precision. One of them must be a ball, and both finite.
std::pair<Ball, Ball> as_balls(const AnswerValue& a, const AnswerValue& b);

/// Throws UsageError if `value` has a parameter, since --float cannot take one.
void check_number_for_floats(const ClosedForm& value);

/// The names of the parameters that `value` mentions.
std::vector<std::string> parameters_in(const ClosedForm& value);

}  // namespace mkc
