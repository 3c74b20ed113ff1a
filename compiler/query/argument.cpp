#include "compiler/query/argument.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <set>

#include "compiler/program/questions.h"

namespace mkc {
namespace {

bool holds_answer(const Value& value, const Formulas& formulas) {
  if (const List* list = value.list()) {
    return list->has_formula &&
           std::ranges::any_of(list->items, [&](const Value& item) { return holds_answer(item, formulas); });
  }
  return value.formula() != nullptr && formulas[*value.formula()].has_question;
}

/// Writes out code with its variables numbered, and lists the free ones.
class ShapeWriter {
 public:
  explicit ShapeWriter(Budget& budget) : budget_(budget) {}

  void add(const Code& code) {
    budget_.spend(Limit::Steps, 8 + code.constant.size(), kBusy);
    fmt::format_to(std::back_inserter(text), "({} {} {} {}:{} ", static_cast<int>(code.instruction),
                   static_cast<int>(code.joiner), code.has_list, code.stem.size(), code.stem);
    if (code.instruction == Instruction::Constant) {
      append_key(text, code.constant);
    } else if (code.instruction == Instruction::Local && code.state_use == StateUse::None) {
      add_variable(code.index);
    } else if (code.instruction != Instruction::For && code.instruction != Instruction::Member) {
      text += std::to_string(code.index);
    }
    // A variable is bound only inside its own loop or `flow`. All flows share the slot of `next`.
    const std::size_t outer = bound_.size();
    if (code.instruction == Instruction::Question && code.index == static_cast<std::uint32_t>(Question::Flow))
      bound_.push_back(Interpreter::kNextSlot);
    if (is_question(code, Question::Root) || is_question(code, Question::RootSum)) bind(code.operands[0]);
    if (code.instruction == Instruction::List) {
      for (const Code& clause : std::span(code.operands).subspan(code.index)) {
        if (clause.instruction != Instruction::For) continue;
        clause.operands.size() == 1 ? bound_.push_back(clause.index) : bind(clause.operands[1]);
      }
    }
    for (const Code& operand : code.operands) add(operand);
    bound_.resize(outer);
    text += ')';
  }

  std::string text;
  std::vector<std::uint32_t> free_slots;

 private:
  void bind(const Code& pattern) {
    if (pattern.instruction == Instruction::Local) bound_.push_back(pattern.index);
    for (const Code& part : pattern.operands) bind(part);
  }

  void add_variable(std::uint32_t slot) {
    if (const auto own = std::find(bound_.rbegin(), bound_.rend(), slot); own != bound_.rend()) {
      text += '@' + std::to_string(own - bound_.rbegin());
      return;
    }
    if (std::ranges::count(free_slots, slot) == 0) free_slots.push_back(slot);
    text += '$' + std::to_string(std::ranges::find(free_slots, slot) - free_slots.begin());
  }

  Budget& budget_;
  std::vector<std::uint32_t> bound_;  ///< The slots of the loops and flows around the code at hand.
};

}  // namespace

bool asks_long_run(const Code& code, const Interpreter& interpreter) {
  std::set<std::uint32_t> called;
  for (std::vector<const Code*> stack{&code}; !stack.empty();) {
    const Code& next = *stack.back();
    stack.pop_back();
    if (!next.asks) continue;
    if (next.instruction == Instruction::Question && next.index <= static_cast<std::uint32_t>(Question::Law))
      return true;
    for (const Code& operand : next.operands) stack.push_back(&operand);
    const auto call = [&](std::uint32_t function) {
      if (called.insert(function).second) stack.push_back(&interpreter.function(function).body);
    };
    if (next.instruction == Instruction::Call || next.instruction == Instruction::Query) call(next.index);
    // A member of a family of queries may be any of them.
    for (std::uint32_t i = 0; next.instruction == Instruction::Member && i < interpreter.next_function(); ++i)
      call(i);
  }
  return false;
}

void append_key(std::string& key, const Value& value) {
  if (const List* list = value.list()) {
    key += '[';
    for (const Value& item : list->items) append_key(key, item);
    key += ']';
  } else if (value.formula() != nullptr) {
    key += 'f' + std::to_string(value.formula()->id);
  } else if (value.named_state() != nullptr) {
    key += 's' + std::to_string(value.named_state()->order);
  } else {
    value.write(key);
  }
  key += ',';
}

void Argument::restore(Interpreter& interpreter) const {
  for (const auto& [slot, value] : captured) interpreter.set_slot(slot, value);
}

std::uint32_t ArgumentTable::number_of(std::string key) {
  // A key is kept, so its steps stand for its memory.
  interpreter_.arithmetic().budget().spend(Limit::Steps, 8 + 2 * key.size(), kBusy);
  return numbers_.try_emplace(std::move(key), numbers_.size() + 1).first->second;
}

const ArgumentTable::Resolved& ArgumentTable::resolve(const Code& written) {
  if (const auto known = resolved_.find(&written); known != resolved_.end()) return known->second;
  ShapeWriter writer(interpreter_.arithmetic().budget());
  writer.add(written);
  return resolved_[&written] = {number_of(std::move(writer.text)), std::move(writer.free_slots)};
}

Argument ArgumentTable::capture(const Code& written) {
  const Resolved& resolved = resolve(written);
  Argument argument{&written};
  std::string key = std::to_string(resolved.shape) + ':';
  for (const std::uint32_t slot : resolved.free_slots) {
    const Value& value = argument.captured.emplace_back(slot, interpreter_.slot(slot)).second;
    argument.holds_answer |= holds_answer(value, interpreter_.arithmetic().formulas());
    append_key(key, value);
  }
  argument.id = number_of(std::move(key));
  return argument;
}

}  // namespace mkc
