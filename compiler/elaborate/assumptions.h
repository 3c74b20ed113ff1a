#pragma once

#include <span>
#include <vector>

#include "compiler/elaborate/evaluator.h"

namespace mkc {

/// A condition on the parameters, before it is known which of them have values.
struct WrittenAssumption {
  /// A Comparison of two formulas, or a junction of what earlier steps have made.
  struct Step {
    Instruction instruction;
    Operator comparison = Operator::Less;
    std::vector<Value> operands;
  };

  std::vector<Step> steps;
  Value whole;
  Range range;
};

/// Throws InputError.
WrittenAssumption read_assumption(const Node& condition, Evaluator& evaluator, Interpreter& interpreter);

/// Gives `program` what is left of `written` at its point. Throws InputError if that point breaks one.
void bind_assumptions(std::span<const WrittenAssumption> written, const Formulas& formulas, Program& program);

}  // namespace mkc
