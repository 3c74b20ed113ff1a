#pragma once

#include <optional>
#include <span>
#include <string>

#include "compiler/program/code.h"

namespace mkc {

/// A value, and where to report that it is of the wrong kind.
struct Operand {
  const Value& value;
  Range range;
};

/// What the interpreter consults in a query. An answer is a formula until something needs its value, so that
/// the questions that share a solve are all known by then.
class Oracle {
 public:
  virtual ~Oracle() = default;

  virtual Value ask(const Code& question) = 0;
  /// The value of a named question.
  virtual Value recall(FunctionId query) = 0;
  /// Absent unless the states are text, and one is `label`.
  virtual std::optional<Value> labelled(const std::string& label) = 0;

  /// Whether an argument of a question is being evaluated in a state.
  virtual bool is_in_state() const = 0;

  // A condition that holds only for some values of the parameters is open. It is a formula.

  /// For And, Or, Not and Conditional, with an open condition among the operands.
  virtual Value logic(Instruction instruction, std::span<const Operand> operands) = 0;
  /// Fails for a formula that stands where `true` or `false` is needed.
  virtual void refuse_open(Operand condition) = 0;

  // These take numbers and formulas.
  virtual Value compare(Operator op, Operand a, Operand b) = 0;
  /// The greater or the lesser. It needs no order: two floats that overlap give one that holds either.
  virtual Value extreme(Operand a, Operand b, bool is_greatest) = 0;
  virtual Value floor(Operand operand) = 0;
  /// `a` has a counter in it.
  virtual Value remainder(Operand a, const Rational& divisor) = 0;
};

}  // namespace mkc
