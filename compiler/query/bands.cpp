#include "compiler/query/bands.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "runtime/support/text.h"

namespace mkc {
namespace {

/// A question that asks where an expression lies beside a number.
struct Threshold {
  std::size_t question;
  Rational bound;
  std::array<bool, 3> holds;  ///< Below the bound, on it and above it.
};

struct ThresholdFamily {
  Request law;
  std::vector<Threshold> members;
};

std::optional<std::array<bool, 3>> sides_of(Operator op) {
  switch (op) {
    case Operator::Less: return {{true, false, false}};
    case Operator::AtMost: return {{true, true, false}};
    case Operator::Equal: return {{false, true, false}};
    case Operator::NotEqual: return {{true, false, true}};
    case Operator::AtLeast: return {{false, true, true}};
    case Operator::Greater: return {{false, false, true}};
    default: return {};
  }
}

/// By the ids of their expressions.
std::map<std::uint32_t, ThresholdFamily> families_in(const Batch& batch, ArgumentTable& arguments) {
  std::map<std::uint32_t, ThresholdFamily> families;
  for (std::size_t i = 0; i < batch.questions.size(); ++i) {
    const Request& request = *batch.questions[i];
    const Code& code = *request.reward->code;
    if (request.is_law || request.reward->holds_answer || code.instruction != Instruction::Comparison ||
        code.asks || code.operands.size() != 2)
      continue;
    const std::size_t fixed = code.operands[0].state_use == StateUse::None ? 0 : 1;
    std::optional<std::array<bool, 3>> holds = sides_of(code.operands[1].joiner);
    if (!holds || code.operands[fixed].state_use != StateUse::None) continue;
    if (fixed == 0) std::ranges::reverse(*holds);
    request.reward->restore(batch.interpreter);
    const Value bound = batch.interpreter.run(code.operands[fixed]);
    if (!bound.is_number()) continue;
    Argument key = arguments.capture(code.operands[1 - fixed]);
    ThresholdFamily& family = families[key.id];
    if (family.members.empty())
      family.law = {.question = Question::Law,
                    .range = request.range,
                    .context = request.context,
                    .reward = std::move(key),
                    .is_law = true};
    family.members.push_back({i, bound.number(), *holds});
    family.law.cuts.push_back(bound.number());
  }
  return families;
}

AnswerValue added(const AnswerValue& a, const AnswerValue& b) {
  return sum(std::vector{a, b});
}

void read_thresholds(const ThresholdFamily& family, const ValueOrLaw& law,
                     std::vector<ValueOrLaw>& outcomes) {
  const std::vector<Rational>& cuts = family.law.cuts;
  std::vector<AnswerValue> bands(2 * cuts.size() + 1);
  for (std::size_t i = 0; i < law.values.size(); ++i) bands[std::stoul((*law.labels)[i])] = law.values[i];
  // Both ways, so that a small chance is never a difference.
  std::vector<AnswerValue> below(bands.size());
  std::vector<AnswerValue> above(bands.size());
  for (std::size_t i = 1; i < bands.size(); ++i) {
    const std::size_t mirror = bands.size() - 1 - i;
    below[i] = added(below[i - 1], bands[i - 1]);
    above[mirror] = added(above[mirror + 1], bands[mirror + 1]);
  }
  for (const Threshold& member : family.members) {
    const std::size_t band = 2 * (std::ranges::lower_bound(cuts, member.bound) - cuts.begin()) + 1;
    const std::array<const AnswerValue*, 3> parts{&below[band], &bands[band], &above[band]};
    std::array<AnswerValue, 2> chances;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      AnswerValue& own = chances[member.holds[i] ? 1 : 0];
      own = added(own, *parts[i]);
    }
    const bool is_near_one = chances[1].ball && chances[1].ball->to_double() > 0.5;
    outcomes[member.question].values = {is_near_one ? added({1}, chances[0] * AnswerValue{-1}) : chances[1]};
  }
}

}  // namespace

Table<ValueOrLaw> solve_by_bands(const Batch& batch,
                                 const std::function<Table<ValueOrLaw>(const Batch&)>& solve) {
  constexpr std::size_t kManyThresholds = 32;
  if (batch.questions.size() < kManyThresholds || !batch.questions[0]->is_long_run() ||
      !batch.budget.plan().allows(Method::Bands))
    return solve(batch);
  ArgumentTable arguments(batch.interpreter);
  std::map<std::uint32_t, ThresholdFamily> families = families_in(batch, arguments);
  std::erase_if(families, [](const auto& entry) { return entry.second.members.size() < kManyThresholds; });
  if (families.empty()) return solve(batch);
  Batch fewer = batch;
  fewer.questions.clear();
  std::vector<bool> is_member(batch.questions.size());
  for (auto& [id, family] : families) {
    std::vector<Rational>& cuts = family.law.cuts;
    std::ranges::sort(cuts);
    cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
    fewer.questions.push_back(&family.law);
    for (const Threshold& member : family.members) is_member[member.question] = true;
  }
  for (std::size_t i = 0; i < is_member.size(); ++i) {
    if (!is_member[i]) fewer.questions.push_back(batch.questions[i]);
  }
  Table<ValueOrLaw> table;
  try {
    table = solve(fewer);
  } catch (const NoBand&) {
    return solve(batch);
  }
  for (std::vector<ValueOrLaw>& row : table) {
    std::vector<ValueOrLaw> outcomes(batch.questions.size());
    auto next = row.begin();
    for (const auto& [id, family] : families) read_thresholds(family, *next++, outcomes);
    for (std::size_t i = 0; i < outcomes.size(); ++i) {
      if (!is_member[i]) outcomes[i] = std::move(*next++);
    }
    row = std::move(outcomes);
  }
  batch.budget.plan().record(Method::Bands, batch.questions.size(), [&] {
    return fmt::format("Read {} off the law of the bands between their thresholds.",
                       counted(std::ranges::count(is_member, true), "question"));
  });
  return table;
}

}  // namespace mkc
