#include "compiler/program/lookup.h"

#include <algorithm>
#include <set>

namespace mkc {
namespace {

/// Returns false if `code` depends on anything but variables.
bool collect(const Code& code, const Interpreter& interpreter, std::set<std::uint32_t>& slots,
             std::set<std::uint32_t>& called) {
  if (code.asks || code.instruction == Instruction::Local || code.instruction == Instruction::Label)
    return false;
  if (code.instruction == Instruction::Part) slots.insert(code.index);
  if (code.instruction == Instruction::Call && called.insert(code.index).second &&
      !collect(interpreter.function(code.index).body, interpreter, slots, called))
    return false;
  return std::ranges::all_of(
      code.operands, [&](const Code& operand) { return collect(operand, interpreter, slots, called); });
}

/// What a named expression stands for.
const Code& expanded(const Code& code, const Interpreter& interpreter) {
  return code.instruction == Instruction::Call && code.operands.empty()
             ? expanded(interpreter.function(code.index).body, interpreter)
             : code;
}

}  // namespace

bool depends_only_on_variables(const Code& code, const Interpreter& interpreter) {
  std::set<std::uint32_t> slots;
  std::set<std::uint32_t> called;
  return collect(code, interpreter, slots, called);
}

Lookup::Lookup(const Code& code, const Network& network, const Interpreter& interpreter, std::uint64_t most) {
  std::set<std::uint32_t> slots;
  std::set<std::uint32_t> called;
  if (most == 0 || !collect(code, interpreter, slots, called)) return;
  interpreter.arithmetic().budget().spend(Limit::Steps, 20 * (slots.size() + called.size()), kBusy);
  std::uint64_t size = 1;
  for (const std::uint32_t slot : slots) {
    const Network::Variable& variable = network.variables[slot - network.first_slot];
    const std::uint64_t width =
        static_cast<std::uint64_t>(variable.high) - static_cast<std::uint64_t>(variable.low);
    if (width >= most / size) return;
    digits_.push_back({slot - network.first_slot, static_cast<std::int32_t>(size), variable.low});
    size *= width + 1;
  }
  size_ = size;
}

Lookup lookup_for(const Code& code, const Network& network, const Interpreter& interpreter,
                  std::uint64_t& cells) {
  Lookup lookup(code, network, interpreter, std::min(cells, Lookup::kLargeTable));
  cells -= lookup.size();
  return lookup;
}

Guard::Guard(const Code& code, const Network& network, const Interpreter& interpreter, std::uint64_t& cells)
    : code_(&expanded(code, interpreter)),
      lookup_(*code_, network, interpreter, std::min(cells, Lookup::kSmallTable)) {
  const bool is_logic = code_->instruction == Instruction::And || code_->instruction == Instruction::Or ||
                        code_->instruction == Instruction::Not;
  // Named expressions may be used many times over, so the parts count as cells too.
  if (lookup_.has_table() || !is_logic || cells < Lookup::kLargeTable) {
    lookup_ = lookup_for(*code_, network, interpreter, cells);
    return;
  }
  for (const Code& operand : code_->operands)
    parts_.emplace_back(operand, network, interpreter, cells -= std::min<std::uint64_t>(cells, 32));
}

std::uint32_t Guard::known_by_parts(const std::int64_t* state) const {
  if (code_->instruction == Instruction::Not) {
    const std::uint32_t inner = parts_[0].known(state);
    return inner == Lookup::kUnknown ? inner : 1 - inner;
  }
  const std::uint32_t neutral = code_->instruction == Instruction::And ? 1 : 0;
  for (const Guard& part : parts_) {
    if (const std::uint32_t own = part.known(state); own != neutral) return own;
  }
  return neutral;
}

}  // namespace mkc
