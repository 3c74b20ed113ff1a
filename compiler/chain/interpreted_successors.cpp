#include "compiler/chain/interpreted_successors.h"

#include <algorithm>
#include <set>

namespace mkc {
namespace {

bool is_plain_code(const Code& code, const Interpreter& interpreter, std::set<std::uint32_t>& called) {
  if (code.asks || code.instruction == Instruction::Label || code.constant.find_formula() != nullptr)
    return false;
  if (code.instruction == Instruction::Call && called.insert(code.index).second &&
      !is_plain_code(interpreter.function(code.index).body, interpreter, called))
    return false;
  return std::ranges::all_of(
      code.operands, [&](const Code& operand) { return is_plain_code(operand, interpreter, called); });
}

}  // namespace

bool InterpretedSuccessors::can_copy_run(const Code& code) const {
  std::set<std::uint32_t> called;
  return is_plain_code(code, interpreter_, called);
}

void InterpretedSuccessors::add_target(const Value& target, Drafts& drafts) {
  if (!drafts.targets.try_to_add(target)) throw Interpreter::Stranded();
}

bool InterpretedSuccessors::prepare_drafts(unsigned workers) {
  // A state that takes more is left to the explorer's thread, which has the true limit.
  constexpr std::uint64_t kMostSteps = 200'000;
  while (can_draft_ && copies_.size() < workers)
    copies_.emplace_back(interpreter_, budget_).budget.set_maximum(Limit::Steps, kMostSteps);
  return can_draft_;
}

bool InterpretedSuccessors::draft(unsigned worker, Vertex state, Drafts& drafts) {
  Copy& copy = copies_[worker];
  const Budget::Account own(copy.budget, Limit::Steps);
  bool is_done = true;
  try {
    draft_with(copy.interpreter, store_.value(state), drafts);
  } catch (const std::exception&) {
    is_done = false;
  }
  drafts.steps += copy.budget.spent(Limit::Steps);
  // Only the original interpreter can warn of a rounding.
  return !copy.interpreter.arithmetic().take_rounding() && is_done;
}

}  // namespace mkc
