// The part of the QueryEvaluator that goes over states and edges, and solves nothing.

#include <algorithm>

#include "compiler/query/query_evaluator.h"
#include "compiler/query/state_evaluator.h"
#include "runtime/algebra/one_variable.h"

namespace mkc {
namespace {

bool is_before(const Value& a, const Value& b) {
  return compare(a, b) < 0;
}

}  // namespace

Value QueryEvaluator::each(const Code& code) {
  std::vector<std::uint32_t> ids;
  for (const Code& operand : code.operands) ids.push_back(arguments_.capture(operand).id);
  const std::pair key(
      std::move(ids),
      QuestionContext{context_.instance, code.needs_start ? context_.start : kNoVertex, context_.given});
  return remembered(listed_, key, [&] { return list_over_states(code); });
}

Value QueryEvaluator::list_over_states(const Code& code) {
  ChainInstance& instance = *context_.instance;
  const Chain& chain = instance.analysis().chain();
  const Interpreter::Aside aside(interpreter_);
  const Scoped inside(context_.is_in_state, true);
  std::vector<Value> items;
  for (Vertex state = 0; state < chain.size(); ++state) {
    Value value = instance.state(chain, state);
    interpreter_.enter(value);
    if (code.operands.size() == 2 &&
        !in_state(interpreter_, [&] { return interpreter_.test(code.operands[1]); }))
      continue;
    // The state is kept for a while, so its steps stand for its memory.
    compiled_.budget.spend(Limit::Steps, 4 * value.size(), "states were being listed");
    items.push_back(std::move(value));
  }
  std::ranges::sort(items, is_before);
  auto keys = std::make_shared<const std::vector<Value>>(items);
  for (Value& item : items) {
    interpreter_.enter(item);
    item = in_state(interpreter_, [&] { return interpreter_.run(code.operands[0]); });
    compiled_.budget.spend(Limit::Steps, 4 * item.size(), "states were being listed");
  }
  // The states bound its length, so the limit on lists need not.
  return {std::move(items), std::move(keys)};
}

Value QueryEvaluator::extremes(const Code& code) {
  constexpr std::string_view kRole = "what `extremes` compares";
  const Arithmetic& arithmetic = interpreter_.arithmetic();
  const Value list = interpreter_.run(code.operands[0]);
  std::vector<Value> items = arithmetic.list({list, code.range}, "the argument of `extremes`").items;
  if (items.empty()) fail("empty-list", code.range, "an empty list has no least or greatest item");
  for (Value& item : items) item = arithmetic.number_or_formula({item, code.range}, kRole);
  Value least = items[0];
  Value greatest = items[0];
  for (const Value& item : items) {
    least = arithmetic.extreme({least, code.range}, {item, code.range}, false, kRole);
    greatest = arithmetic.extreme({greatest, code.range}, {item, code.range}, true, kRole);
  }
  const AnswerValue low = pending_.value_of({least, code.range});
  const AnswerValue high = pending_.value_of({greatest, code.range});
  const bool is_same =
      least.formula() != nullptr && greatest.formula() != nullptr && *least.formula() == *greatest.formula();
  const std::optional<std::strong_ordering> sure =
      is_same ? std::strong_ordering::equal : order_of_numbers(low, high);
  if (sure == std::strong_ordering::equal) return pending_.add(ValueOrLaw{{low}});
  if (!sure && (low.ball || high.ball)) {
    const auto [first, second] = as_balls(low, high);
    return pending_.add(ValueOrLaw{{AnswerValue::of(hull(first, second))}});
  }
  return pending_.add(ValueOrLaw{{low, high}, std::vector<std::string>{"min", "max"}});
}

Value QueryEvaluator::flow(const Code& code) {
  if (context_.given != nullptr)
    fail("not-defined", code.range,
         "`flow` has the weights of the chain itself, so it cannot stand inside `given`");
  const Arithmetic& arithmetic = interpreter_.arithmetic();
  ChainInstance& instance = *context_.instance;
  const Value state = interpreter_.slot(Interpreter::kStateSlot);
  const Value outer = interpreter_.slot(Interpreter::kNextSlot);
  Value total;
  const auto add = [&](Value to, const RationalFunction& weight) {
    const auto [entry, is_new] = weights_.try_emplace({&instance, flow_weights_[&instance].intern(weight)});
    if (is_new)
      entry->second = weight.is_number() ? Value(weight.coefficient()) : pending_.add(ValueOrLaw{{{weight}}});
    interpreter_.set_slot(Interpreter::kNextSlot, std::move(to));
    const Value term = arithmetic.apply(Operator::Multiply, {entry->second, code.range},
                                        {interpreter_.run(code.operands[0]), code.operands[0].range});
    total = arithmetic.apply(Operator::Add, {total, code.range}, {term, code.range});
  };
  if (instance.endless() != nullptr) {
    std::vector<SymbolicRun::Move> moves;
    {
      const Interpreter::Aside aside(interpreter_);
      moves = LargeLevel(instance.program()).moves(state);
    }
    for (const SymbolicRun::Move& move : moves)
      add(move.to, moved(move.weight, instance.program().parameters.field));
  } else {
    const Chain& chain = instance.analysis().chain();
    chain.transitions.for_each_edge(instance.find(state), [&](Vertex to, const RationalFunction& weight) {
      add(instance.state(chain, to), weight);
    });
  }
  interpreter_.set_slot(Interpreter::kNextSlot, outer);
  return total;
}

}  // namespace mkc
