#include "compiler/query/state_evaluator.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <unordered_map>

#include "compiler/chain/numbering.h"
#include "compiler/query/bands.h"
#include "compiler/query/parts_lookup.h"
#include "runtime/expression/functions.h"

namespace mkc {
namespace {

Value value_of(const Argument& argument, Interpreter& interpreter) {
  argument.restore(interpreter);
  return interpreter.run(*argument.code);
}

bool is_true(const Argument& condition, Interpreter& interpreter) {
  return interpreter.arithmetic().truth({value_of(condition, interpreter), condition.code->range});
}

Value reward_of(const Request& request, Interpreter& interpreter) {
  const Argument& argument = *request.reward;
  if (request.question == Question::Prob) return Value(std::int64_t{is_true(argument, interpreter) ? 1 : 0});
  const Value value = value_of(argument, interpreter);
  if (!request.cuts.empty()) {
    if (!value.is_number()) throw NoBand();
    const Rational number = value.number();
    const auto cut = std::ranges::lower_bound(request.cuts, number);
    return Value(std::int64_t{2 * (cut - request.cuts.begin()) +
                              (cut != request.cuts.end() && *cut == number ? 1 : 0)});
  }
  const Arithmetic& arithmetic = interpreter.arithmetic();
  if (request.is_law && (value.list() != nullptr || value.named_state() != nullptr))
    return arithmetic.parameter_free({value, argument.code->range}, "a list in a law");
  return arithmetic.number_or_formula({value, argument.code->range}, "what is averaged or added up");
}

/// Each case, times its condition.
ClosedForm as_sum_of_cases(const ClosedForm& value) {
  if (value.kernel() == nullptr || value.kernel()->head != Kernel::Head::Cases) return value;
  const std::vector<ClosedForm>& parts = value.kernel()->arguments;
  return parts[0] * as_sum_of_cases(parts[1]) + closed::negation(parts[0]) * as_sum_of_cases(parts[2]);
}

}  // namespace

void name_state(Diagnostic& diagnostic, const Value& state) {
  std::string& hint = diagnostic.hint.text;
  if (!hint.starts_with("the state was"))
    hint = fmt::format("the state was `{}`{}{}", shown(state), hint.empty() ? "" : "; ", hint);
}

bool StateEvaluator::holds(Vertex state, const Argument& condition, std::optional<Guard>& guard) {
  Interpreter& interpreter = batch_.interpreter;
  bool is_entered = false;
  const auto test = [&](const Code& part) {
    if (!std::exchange(is_entered, true)) interpreter.enter(instance_.state(chain_, state));
    condition.restore(interpreter);
    return in_state(interpreter, [&] { return interpreter.test(part); });
  };
  if (!guard) return test(*condition.code);
  chain_.states.read(state, variables_);
  return guard->holds(variables_.data(), test);
}

std::function<bool(std::size_t, Vertex)> StateEvaluator::tester(std::span<const Argument> conditions) {
  std::vector<std::optional<bool>> known(conditions.size() * chain_.size());
  return [this, conditions, known](std::size_t i, Vertex state) mutable {
    std::optional<Guard> none;
    std::optional<bool>& truth = known[i * chain_.size() + state];
    if (!truth) truth = holds(state, conditions[i], none);
    return *truth;
  };
}

std::vector<Mark> StateEvaluator::marks(const Request& request, std::span<const Vertex> starts) {
  std::uint64_t cells = kMostCells;
  const auto guard_for = [&](const std::optional<Argument>& argument) {
    return argument && network_ != nullptr
               ? std::optional(Guard(*argument->code, *network_, batch_.interpreter, cells))
               : std::nullopt;
  };
  std::optional<Guard> goal = guard_for(request.goal);
  std::optional<Guard> barred = guard_for(request.barred);
  const WeightedGraph& graph = walk_ != nullptr ? walk_->graph : chain_.transitions;
  std::vector<Mark> marks(graph.size(), Mark::Barred);
  is_seen_.assign(graph.size(), false);
  std::vector<Vertex> open;
  const auto visit = [&](Vertex state) {
    if (is_seen_[state] || (walk_ != nullptr && state == walk_->lost())) return;
    is_seen_[state] = true;
    marks[state] = request.goal && holds(in_chain(state), *request.goal, goal)         ? Mark::Goal
                   : request.barred && holds(in_chain(state), *request.barred, barred) ? Mark::Barred
                                                                                       : Mark::Open;
    if (marks[state] == Mark::Open) open.push_back(state);
  };
  std::ranges::for_each(starts, visit);
  for (std::size_t next = 0; next < open.size();)
    std::ranges::for_each(graph.successors(open[next++]), visit);
  return marks;
}

std::vector<Value> StateEvaluator::values_in(const Request& request, std::span<const Vertex> states,
                                             Sparse<std::uint32_t>& places) {
  Interpreter& interpreter = batch_.interpreter;
  std::vector<Value> values;
  std::unordered_map<std::string, std::uint32_t> known;
  std::string signature;
  constexpr std::uint32_t kZero = UINT32_MAX - 1;
  const auto place_of_value = [&] {
    Value value = reward_of(request, interpreter);
    if (!request.is_law && value.small() != nullptr && *value.small() == 0) return kZero;
    signature.clear();
    append_key(signature, value);
    batch_.budget.spend(Limit::Steps, signature.size(), kBusy);
    const auto [entry, is_new] = known.try_emplace(signature, values.size());
    if (is_new) values.push_back(std::move(value));
    return entry->second;
  };
  std::optional<PartsLookup> lookup;
  if (network_ != nullptr && depends_only_on_variables(*request.reward->code, interpreter))
    lookup.emplace(*request.reward->code, *network_, interpreter);
  Vertex current = kNoVertex;
  bool is_entered = false;
  const std::function<void()> enter = [&] {
    if (!std::exchange(is_entered, true)) interpreter.enter(instance_.state(chain_, current));
  };
  const std::function<std::uint32_t()> compute = [&] { return in_state(interpreter, place_of_value); };
  // The states are kept, so their steps stand for their memory.
  batch_.budget.spend(Limit::Steps, 4 * states.size(), "questions were still being evaluated");
  for (const Vertex state : states) {
    current = in_chain(state);
    is_entered = false;
    lookup ? chain_.states.read(current, variables_) : enter();
    if (const std::uint32_t place = lookup ? (*lookup)(variables_.data(), enter, compute) : compute();
        place != kZero)
      places.emplace_back(state, place);
  }
  return values;
}

Reward StateEvaluator::reward(const Request& request, std::span<const Vertex> states) {
  Reward reward;
  const Range range = request.reward->code->range;
  for (const Value& value : values_in(request, states, reward.states)) {
    AnswerValue& found = reward.values.emplace_back(batch_.value_of({value, range}));
    if (!found.value.has_kernel([](const Kernel& own) { return own.head == Kernel::Head::Infinity; }))
      found.value = as_sum_of_cases(found.value);
    if (found.infinite == 0 && found.cases() == nullptr) continue;
    const Vertex state = std::ranges::find(reward.states, reward.values.size() - 1, [](const auto& entry) {
                           return entry.second;
                         })->first;
    fail("undefined", range,
         fmt::format("this is infinite in the state `{}`", shown(instance_.state(chain_, in_chain(state)))),
         "only finite values can be averaged or added up");
  }
  return reward;
}

StateEvaluator::Levels StateEvaluator::levels(const Request& request, std::span<const Vertex> states) {
  Sparse<std::uint32_t> places;
  std::vector<Value> values = values_in(request, states, places);
  std::vector<std::string> labels(values.size());
  std::vector<std::uint32_t> order;
  for (Value& value : values) {
    std::string& label = labels[order.emplace_back(order.size())];
    if (value.formula() != nullptr) {
      const AnswerValue found = batch_.value_of({value, request.reward->code->range});
      if (!found.is_exact()) {
        fail("wrong-kind", request.reward->code->range,
             "the values of a law must be exact, but these were found in floats",
             "leave out --float, or round them with `floor`");
      }
      label = instance_.text_of(found.form());
      if (found.number() != nullptr) value = Value(*found.number());
    } else {
      value.write(label);
    }
  }
  // Formulas have no order, so they come last, as they were found.
  std::ranges::stable_sort(order, [&](std::uint32_t a, std::uint32_t b) {
    return values[a].formula() == nullptr &&
           (values[b].formula() != nullptr || compare(values[a], values[b]) < 0);
  });
  Levels levels;
  std::unordered_map<std::string, std::size_t> level_of;
  std::vector<std::size_t> level(values.size());
  for (const std::uint32_t i : order) {
    const auto [entry, is_new] = level_of.try_emplace(labels[i], levels.labels.size());
    if (is_new) levels.labels.push_back(labels[i]);
    level[i] = entry->second;
  }
  levels.rewards.assign(levels.labels.size(), {{}, {AnswerValue{1}}});
  for (const auto& [state, place] : places) levels.rewards[level[place]].states.emplace_back(state, 0);
  return levels;
}

}  // namespace mkc
