#include "compiler/query/parts_lookup.h"

#include <algorithm>

#include "compiler/query/argument.h"

namespace mkc {

PartsLookup::PartsLookup(const Code& code, const Network& network, Interpreter& interpreter)
    : network_(network), interpreter_(interpreter) {
  split(code);
}

void PartsLookup::split(const Code& code) {
  if (code.instruction == Instruction::Constant || !seen_.insert(&code).second) return;
  const bool has_a_value = code.instruction != Instruction::Interval &&
                           code.instruction != Instruction::For && code.instruction != Instruction::Filter;
  if (code.instruction == Instruction::Call) {
    split(interpreter_.function(code.index).body);
  } else if (Lookup lookup(code, network_, interpreter_, std::min(cells_, Lookup::kLargeTable));
             has_a_value && lookup.has_table() &&
             (lookup.size() <= Lookup::kSmallTable || lookup.variables() == 1)) {
    cells_ -= lookup.size();
    parts_.emplace_back(&code, std::move(lookup));
    return;
  }
  if (code.instruction == Instruction::Part) wide_variables_.insert(code.index - network_.first_slot);
  for (const Code& operand : code.operands) split(operand);
}

// A part may fail, or take long, where the whole never runs it. It then gets a number of its own.
std::uint32_t PartsLookup::number_of_value(const Code& part) {
  Budget& budget = interpreter_.arithmetic().budget();
  const std::uint64_t before = budget.spent(Limit::Steps);
  std::string key;
  try {
    budget.attempt({{Limit::Steps, steps_left_}}, [&] { append_key(key, interpreter_.run(part)); });
  } catch (const InputError&) {
    key.clear();
  }
  steps_left_ -= std::min(steps_left_, budget.spent(Limit::Steps) - before);
  return key.empty() ? count_++ : numbers_.try_emplace(std::move(key), count_++).first->second;
}

std::uint32_t PartsLookup::operator()(const std::int64_t* state, const std::function<void()>& enter,
                                      const std::function<std::uint32_t()>& compute) {
  interpreter_.arithmetic().budget().spend(Limit::Steps, parts_.size() / 4, kBusy);
  key_.clear();
  for (std::pair<const Code*, Lookup>& part : parts_) {
    key_.push_back(part.second(state, [&] {
      enter();
      return number_of_value(*part.first);
    }));
  }
  for (const std::uint32_t variable : wide_variables_) key_.push_back(state[variable]);
  const std::uint64_t hash = SequenceHash()(key_);
  const auto is_same = [&](std::uint32_t known) {
    return std::equal(key_.begin(), key_.end(), keys_.data() + known * key_.size());
  };
  if (const std::uint32_t known = index_.find(hash, is_same); known != IndexTable::kAbsent)
    return results_[known];
  enter();
  const std::uint32_t result = compute();
  if (results_.size() < Lookup::kLargeTable && keys_.size() < kMostCells) {
    index_.intern(hash, static_cast<std::uint32_t>(results_.size()), is_same);
    keys_.insert(keys_.end(), key_.begin(), key_.end());
    results_.push_back(result);
  }
  return result;
}

}  // namespace mkc
