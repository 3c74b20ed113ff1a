// The part of the Interpreter for conditions that may hold only for some values of the parameters.

#include <array>

#include "compiler/program/interpreter.h"

namespace mkc {

Value Interpreter::open_logic(const Code& code) {
  const std::vector<Code>& operands = code.operands;
  Oracle& oracle = *arithmetic_.oracle();
  if (code.instruction == Instruction::Not || code.instruction == Instruction::Conditional) {
    const Value value = run(operands[0]);
    const Operand condition{value, operands[0].range};
    if (value.formula() == nullptr) {
      const bool holds = arithmetic_.truth(condition);
      return code.instruction == Instruction::Not ? Value(!holds) : run(operands[holds ? 1 : 2]);
    }
    if (code.instruction == Instruction::Not) return oracle.logic(code.instruction, {&condition, 1});
    const Value yes = run(operands[1]);
    const Value no = run(operands[2]);
    return oracle.logic(code.instruction, std::array{condition, Operand{yes, operands[1].range},
                                                     Operand{no, operands[2].range}});
  }
  const bool is_chain = code.instruction == Instruction::Comparison;
  const bool decisive = code.instruction == Instruction::Or;
  std::vector<Value> open;
  Value left = is_chain ? run(operands[0]) : Value();
  for (std::size_t i = is_chain ? 1 : 0; i < operands.size(); ++i) {
    const Code& next = operands[i];
    const bool is_range = next.instruction == Instruction::Interval;
    Value part = is_range ? Value(lies_in({left, operands[i - 1].range}, next)) : run(next);
    if (is_chain && !is_range) {
      std::swap(left, part);
      part = arithmetic_.compared(next.joiner, {part, operands[i - 1].range}, {left, next.range});
    }
    if (part.formula() != nullptr) {
      open.push_back(std::move(part));
    } else if (arithmetic_.truth({part, next.range}) == decisive) {
      return Value(decisive);
    }
  }
  if (is_chain && open.size() == 1) return open[0];
  return arithmetic_.junction(decisive ? Instruction::Or : Instruction::And, open, code.range);
}

}  // namespace mkc
