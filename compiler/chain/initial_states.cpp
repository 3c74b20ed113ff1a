// The condition is evaluated on intervals. A box of values on which it fails is dropped, one on which it
// holds is listed, and any other is cut in half along a variable that left it in doubt.

#include "compiler/chain/initial_states.h"

#include <algorithm>
#include <cmath>

#include "compiler/syntax/diagnostic.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// The values that an expression may take. A condition takes 0 or 1.
struct Span {
  bool is_known() const { return !is_open && low == high; }

  Rational low;
  Rational high;
  bool is_open = false;     ///< Nothing is known of it.
  std::size_t culprit = 0;  ///< A variable whose range leaves it in doubt.
};

using Box = std::vector<std::pair<std::int64_t, std::int64_t>>;

Span truth(bool may_fail, bool may_hold, std::size_t culprit) {
  return {may_fail ? 0 : 1, may_hold ? 1 : 0, false, culprit};
}

class Search {
 public:
  Search(const Network& network, Interpreter& interpreter, Budget& budget)
      : network_(network), interpreter_(interpreter), budget_(budget) {}

  /// The boxes on which the condition holds.
  std::vector<Box> run() {
    std::vector<Box> stack(1);
    for (const Network::Variable& variable : network_.variables)
      stack[0].emplace_back(variable.low, variable.high);
    std::vector<Box> found;
    double count = 0;
    while (!stack.empty()) {
      box_ = std::move(stack.back());
      stack.pop_back();
      budget_.spend(Limit::Steps, 4 * box_.size(), kSearching);
      for (std::uint32_t i = 0; i < box_.size(); ++i)
        interpreter_.enter_parts(network_.first_slot + i, {&box_[i].first, 1});
      const Span holds = span_of(*network_.initial);
      if (!holds.is_known()) {
        const auto [low, high] = box_[holds.culprit];
        stack.insert(stack.end(), 2, box_);
        stack.back()[holds.culprit].second = low + (high - low) / 2;
        stack.end()[-2][holds.culprit].first = low + (high - low) / 2 + 1;
      } else if (holds.low.is_one()) {
        double size = 1;
        for (const auto& [low, high] : box_) size *= static_cast<double>(high - low) + 1;
        budget_.check(Limit::States, work_units(count += size),
                      [&] { return "there are at least " + counted(work_units(count), "initial state"); });
        found.push_back(box_);
      }
    }
    return found;
  }

 private:
  static constexpr std::string_view kSearching = "the initial states were still being sought";

  Span exactly(const Code& code) {
    const Value value = interpreter_.run(code);
    const Rational number =
        value.truth() != nullptr
            ? (*value.truth() ? 1 : 0)
            : interpreter_.arithmetic().number({value, code.range}, "a condition").number();
    return {number, number};
  }

  Span logic(const Code& code) {
    const Rational decisive = code.instruction == Instruction::Or ? 1 : 0;
    std::optional<Span> doubt;
    for (const Code& operand : code.operands) {
      Span span;
      try {
        span = span_of(operand);
      } catch (const InputError&) {
        // What is in doubt may yet keep this operand from being evaluated.
        if (doubt) break;
        throw;
      }
      if (span.is_known() && span.low == decisive) return span;
      if (!span.is_known() && !doubt) doubt = truth(true, true, span.culprit);
    }
    return doubt.value_or(Span{1 - decisive, 1 - decisive});
  }

  static Span compared(Operator op, const Span& a, const Span& b, std::size_t culprit) {
    bool may_fail = false;
    bool may_hold = false;
    const auto allow = [&](bool is_possible, std::strong_ordering order) {
      (is_ordered(op, order) ? may_hold : may_fail) |= is_possible;
    };
    allow(a.low < b.high, std::strong_ordering::less);
    allow(a.low <= b.high && b.low <= a.high, std::strong_ordering::equal);
    allow(a.high > b.low, std::strong_ordering::greater);
    return truth(may_fail, may_hold, culprit);
  }

  static Span applied(Operator op, const Span& a, const Span& b, std::size_t culprit) {
    if (a.is_open || b.is_open || op == Operator::Divide || op == Operator::Remainder)
      return {0, 0, true, culprit};
    if (op == Operator::Add) return {a.low + b.low, a.high + b.high, false, culprit};
    if (op == Operator::Subtract) return {a.low - b.high, a.high - b.low, false, culprit};
    if (op != Operator::Multiply) return compared(op, a, b, culprit);
    const auto [low, high] = std::minmax({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
    return {low, high, false, culprit};
  }

  Span span_of(const Code& code) {
    budget_.spend(Limit::Steps, 8, kSearching);
    switch (code.instruction) {
      case Instruction::Part: {
        const std::size_t variable = code.index - network_.first_slot;
        return {box_[variable].first, box_[variable].second, false, variable};
      }
      case Instruction::Call: return span_of(interpreter_.function(code.index).body);
      case Instruction::And:
      case Instruction::Or: return logic(code);
      case Instruction::Conditional: {
        const Span condition = span_of(code.operands[0]);
        if (condition.is_known()) return span_of(code.operands[condition.low.is_one() ? 1 : 2]);
        const Code& yes = code.operands[1];
        const Code& no = code.operands[2];
        if (yes.constant.small() == nullptr || yes.instruction != Instruction::Constant ||
            no.instruction != Instruction::Constant || no.constant.small() == nullptr)
          return {0, 0, true, condition.culprit};
        return {std::min(*yes.constant.small(), *no.constant.small()),
                std::max(*yes.constant.small(), *no.constant.small()), false, condition.culprit};
      }
      default: break;
    }
    std::vector<Span> spans;
    for (const Code& operand : code.operands) spans.push_back(span_of(operand));
    const auto doubt = std::ranges::find_if_not(spans, &Span::is_known);
    // Operands that are known have these values at the corner of the box too, where the slots stand.
    if (doubt == spans.end()) return exactly(code);
    if (code.instruction == Instruction::Not) return truth(true, true, doubt->culprit);
    if (code.instruction != Instruction::Arithmetic && code.instruction != Instruction::Comparison)
      return {0, 0, true, doubt->culprit};
    Span result = spans[0];
    for (std::size_t i = 1; i < spans.size(); ++i)
      result = applied(code.operands[i].joiner, result, spans[i], doubt->culprit);
    return result;
  }

  const Network& network_;
  Interpreter& interpreter_;
  Budget& budget_;
  Box box_;
};

}  // namespace

void for_each_initial_state(const Network& network, Interpreter& interpreter, Budget& budget,
                            const std::function<void(std::span<const std::int64_t>)>& visit) {
  for (const Box& box : Search(network, interpreter, budget).run()) {
    std::vector<std::int64_t> state;
    for (const auto& [low, high] : box) state.push_back(low);
    for (std::size_t next = 1; next > 0;) {
      visit(state);
      for (next = state.size(); next > 0 && state[next - 1] == box[next - 1].second; --next)
        state[next - 1] = box[next - 1].first;
      if (next > 0) ++state[next - 1];
    }
  }
}

}  // namespace mkc
