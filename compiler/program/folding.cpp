#include "compiler/program/folding.h"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "compiler/syntax/diagnostic.h"

namespace mkc {
namespace {

bool is_constant(const Code& code) {
  return code.instruction == Instruction::Constant ||
         (code.instruction == Instruction::Interval && is_constant(code.operands[0]) &&
          is_constant(code.operands[1]));
}

/// Absent unless `code` is the constant `true` or `false`.
std::optional<bool> known_truth(const Code& code) {
  const bool* truth = code.instruction == Instruction::Constant ? code.constant.truth() : nullptr;
  return truth != nullptr ? std::optional(*truth) : std::nullopt;
}

class Unroller {
 public:
  Unroller(Interpreter& interpreter, Budget& budget) : interpreter_(interpreter), budget_(budget) {}

  Code copy(const Code& code) {
    budget_.spend(Limit::Steps, kStepsForANode, "a list was being written out");
    Code result{code.instruction, code.joiner,   code.has_list,
                code.state_use,   code.index,    code.depth,
                code.range,       code.constant, {},
                code.stem,        code.asks,     code.needs_start,
                code.kept};
    for (const auto& [slot, value] : bound_) {
      if (code.instruction != Instruction::Local || code.index != slot) continue;
      result.instruction = Instruction::Constant;
      result.constant = value;
    }
    if (code.instruction == Instruction::List && write_out(code, code.index, result.operands)) {
      result.index = static_cast<std::uint32_t>(result.operands.size());
    } else {
      result.operands.clear();
      for (const Code& operand : code.operands) result.operands.push_back(copy(operand));
    }
    return folded(std::move(result), interpreter_, budget_);
  }

 private:
  /// Only an item loses its `if`: elsewhere, an error may point at the whole of it.
  Code item(const Code& code) {
    if (code.instruction == Instruction::Conditional) {
      if (const std::optional<bool> truth = known_truth(copy(code.operands[0])))
        return item(code.operands[*truth ? 1 : 2]);
    }
    return copy(code);
  }

  /// Appends the items that the clauses from `clause` on give. False if those are not constant, or fail.
  bool write_out(const Code& list, std::size_t clause, std::vector<Code>& items) {
    if (clause == list.operands.size()) {
      for (const Code& written : std::span(list.operands).first(list.index)) items.push_back(item(written));
      return true;
    }
    const Code& code = list.operands[clause];
    const Code operand = copy(code.operands[0]);
    if (code.instruction == Instruction::Filter) {
      const std::optional<bool> truth = known_truth(operand);
      return truth && (!*truth || write_out(list, clause + 1, items));
    }
    if (!is_constant(operand) || code.operands.size() > 1) return false;
    std::vector<Value> values;
    try {
      interpreter_.for_each(operand, [&](const Value& value) { values.push_back(value); });
    } catch (const InputError&) {
      return false;
    }
    return std::all_of(values.begin(), values.end(), [&](const Value& value) {
      bound_.emplace_back(code.index, value);
      const bool is_written = write_out(list, clause + 1, items);
      bound_.pop_back();
      return is_written;
    });
  }

  Interpreter& interpreter_;
  Budget& budget_;
  std::vector<std::pair<std::uint32_t, Value>>
      bound_;  ///< The slots of the loops that are being written out.
};

}  // namespace

Code constant(Value value, Range range) {
  return {.instruction = Instruction::Constant, .range = range, .constant = std::move(value)};
}

Code folded(Code code, Interpreter& interpreter, Budget& budget) {
  switch (code.instruction) {
    case Instruction::Call:  // It may be costly, and may stand in a branch that is never taken.
    case Instruction::Recur:
    case Instruction::Constant:
    case Instruction::Label:
    case Instruction::Local:
    case Instruction::Part:
    case Instruction::Interval:
    case Instruction::For:
    case Instruction::Filter: return code;
    default: break;
  }
  if (code.asks || !std::all_of(code.operands.begin(), code.operands.end(), is_constant)) return code;
  // What `t == 0` and `r^t` come to is for the oracle to say.
  const auto is_open = [](const Code& operand) { return operand.constant.find_formula() != nullptr; };
  if ((code.instruction == Instruction::Comparison && std::ranges::any_of(code.operands, is_open)) ||
      (code.instruction == Instruction::Power && is_open(code.operands[1])))
    return code;
  constexpr std::uint64_t kMostSteps = 10'000;
  try {
    const Budget::Trial trial(budget, {{Limit::Steps, kMostSteps}});
    Code result = constant(interpreter.run(code), code.range);
    result.joiner = code.joiner;
    return result;
  } catch (const std::exception&) {
    // It is only an error if it is ever run.
    budget.spend(Limit::Steps, kMostSteps / 10, "evaluation had not ended");
    return code;
  }
}

void unroll(std::span<const FunctionId> functions, Interpreter& interpreter, Budget& budget) {
  // This is not the program's own work, so it has its own allowance, which also bounds the code's memory.
  const Budget::Account account(budget, Limit::Steps);
  budget.attempt({{Limit::Steps, 100'000 * kStepsForANode}}, [&] {
    for (const FunctionId id : functions)
      interpreter.replace_body(id, Unroller(interpreter, budget).copy(interpreter.function(id).body));
  });
}

}  // namespace mkc
