#include "compiler/query/closure.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include "compiler/program/questions.h"

namespace mkc {
namespace {

bool has_answer(const Value& value, const Formulas& formulas) {
  if (const List* list = value.list()) {
    return list->has_formula &&
           std::ranges::any_of(list->items, [&](const Value& item) { return has_answer(item, formulas); });
  }
  return value.formula() != nullptr && formulas[*value.formula()].has_answer;
}

class Capture {
 public:
  Capture(Closure& closure, const Interpreter& interpreter) : closure_(closure), interpreter_(interpreter) {}

  void add(const Code& code) {
    std::string& out = closure_.signature;
    interpreter_.arithmetic().budget().spend(Limit::Steps, 8 + code.constant.size(), kBusy);
    fmt::format_to(std::back_inserter(out), "({} {} {} {}:{} ", static_cast<int>(code.instruction),
                   static_cast<int>(code.joiner), code.has_list, code.stem.size(), code.stem);
    if (code.instruction == Instruction::Constant) {
      sign(out, code.constant);
    } else if (code.instruction == Instruction::Local && code.state_use == StateUse::None) {
      add_local(code.index);
    } else if (code.instruction != Instruction::For && code.instruction != Instruction::Member) {
      out += std::to_string(code.index);
    }
    if (code.instruction == Instruction::Question && code.index == static_cast<std::uint32_t>(Question::Flow))
      bound_.push_back(Interpreter::kNextSlot);
    if (code.instruction == Instruction::List) {
      for (const Code& clause : std::span(code.operands).subspan(code.index)) {
        if (clause.instruction != Instruction::For) continue;
        clause.operands.size() == 1 ? bound_.push_back(clause.index) : bind(clause.operands[1]);
      }
    }
    for (const Code& operand : code.operands) add(operand);
    out += ')';
  }

 private:
  void bind(const Code& pattern) {
    if (pattern.instruction == Instruction::Local) bound_.push_back(pattern.index);
    for (const Code& part : pattern.operands) bind(part);
  }

  void add_local(std::uint32_t slot) {
    if (const auto own = std::ranges::find(bound_, slot); own != bound_.end()) {
      closure_.signature += '@' + std::to_string(own - bound_.begin());
      return;
    }
    const Value& value = closure_.captured.emplace_back(slot, interpreter_.slot(slot)).second;
    interpreter_.arithmetic().budget().spend(Limit::Steps, value.size(), kBusy);
    closure_.holds_answer |= has_answer(value, interpreter_.arithmetic().formulas());
    sign(closure_.signature, value);
  }

  Closure& closure_;
  const Interpreter& interpreter_;
  std::vector<std::uint32_t> bound_;  ///< The slots of the loops inside the closure.
};

}  // namespace

void sign(std::string& signature, const Value& value) {
  if (const List* list = value.list()) {
    signature += '[';
    for (const Value& item : list->items) sign(signature, item);
    signature += ']';
  } else if (value.formula() != nullptr) {
    signature += 'f' + std::to_string(value.formula()->id);
  } else if (value.named_state() != nullptr) {
    signature += 's' + std::to_string(value.named_state()->order);
  } else {
    value.write(signature);
  }
  signature += ',';
}

Closure::Closure(const Code& written, const Interpreter& interpreter) : code(&written) {
  Capture(*this, interpreter).add(written);
}

void Closure::restore(Interpreter& interpreter) const {
  for (const auto& [slot, value] : captured) interpreter.set_slot(slot, value);
}

}  // namespace mkc
