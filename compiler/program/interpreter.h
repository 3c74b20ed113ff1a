#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "compiler/program/arithmetic.h"
#include "compiler/program/code.h"
#include "compiler/program/names.h"
#include "runtime/support/scoped.h"

namespace mkc {

/// Runs resolved expressions.
class Interpreter {
 public:
  /// Where the current state is kept.
  static constexpr std::uint32_t kStateSlot = 0;
  /// Where `flow` keeps the target of an edge.
  static constexpr std::uint32_t kNextSlot = 1;

  Interpreter(const Names& names, Formulas& formulas, Budget& budget)
      : names_(names), arithmetic_(formulas, budget), budget_(budget) {}

  /// A copy for another thread. It must never meet a formula, and throws Stranded if a name leads to one.
  Interpreter(const Interpreter& original, Formulas& none, Budget& budget)
      : names_(original.names_),
        arithmetic_(none, budget),
        budget_(budget),
        slots_(original.slots_.size()),
        state_pattern_(original.state_pattern_),
        functions_(original.functions_),
        is_copy_(true) {}
  class Stranded : public std::exception {};

  const Arithmetic& arithmetic() const { return arithmetic_; }

  /// Slots are given out in increasing order, and never taken back from code that is kept.
  std::uint32_t add_slot() {
    slots_.emplace_back();
    return slot_count() - 1;
  }
  std::uint32_t slot_count() const { return static_cast<std::uint32_t>(slots_.size()); }
  void release_slots_from(std::uint32_t first) { slots_.resize(first); }

  FunctionId add_function(Function function);
  FunctionId next_function() const { return static_cast<std::uint32_t>(functions_.size()); }
  const Function& function(FunctionId index) const { return functions_[index]; }
  void replace_body(FunctionId index, Code body) { functions_[index].body = std::move(body); }

  Value run(const Code& code);
  bool test(const Code& condition);
  /// Applies a function of one argument.
  Value apply(FunctionId function, const Value& argument);

  void set_state_pattern(Code pattern) { state_pattern_ = std::move(pattern); }
  const std::optional<Code>& state_pattern() const { return state_pattern_; }
  /// Makes `state` the current state. Returns whether it fits the pattern, if there is one.
  bool enter(const Value& state);
  /// The same for a list of integers whose parts have the slots from `first` on. The whole is not set.
  void enter_parts(std::uint32_t first, std::span<const std::int64_t> parts) {
    fits_ = true;
    for (const std::int64_t part : parts) slots_[first++] = Value(part);
  }
  /// Puts the parts of `value` into the slots of `pattern`. Fails if it does not fit.
  void unpack(const Code& pattern, const Value& value);
  const Value& slot(std::uint32_t index) const { return slots_[index]; }
  void set_slot(std::uint32_t index, Value value) { slots_[index] = std::move(value); }

  /// Has the interpreter consult another oracle, or none, while it lives.
  class Consulting : Scoped<Oracle*> {
   public:
    Consulting(Interpreter& interpreter, Oracle* oracle) : Scoped(interpreter.arithmetic_.oracle_, oracle) {}
  };

  /// Lets other code run in the middle of some. All slots are then put back.
  class Aside {
   public:
    explicit Aside(Interpreter& interpreter);
    ~Aside();
    Aside(const Aside&) = delete;
    Aside& operator=(const Aside&) = delete;

   private:
    Interpreter& interpreter_;
    std::vector<Value> slots_;
    bool fits_;
  };

  /// Counts levels of the stack that the depth of no Code shows, while it lives. Fails past Limit::Nesting.
  class Deeper : Scoped<std::uint64_t> {
   public:
    Deeper(Interpreter& interpreter, std::uint32_t levels, Range range, std::string_view progress);
  };

  /// Calls `body` once for each pass through `clauses`.
  void repeat(std::span<const Code> clauses, const std::function<void()>& body);
  /// Calls `visit` with each integer of an Interval, or each item of a list.
  template <class Visit>
  void for_each(const Code& sequence, const Visit& visit);

 private:
  struct Bounds {
    std::int64_t first;
    std::int64_t last;
  };

  /// Where the value of a Constant, a Local or a Part is kept. Null for any other code.
  const Value* home_of(const Code& code) const;
  /// The same for `list[i]`, where both have a home and the item exists.
  const Value* item_of(const Code& code) const;
  /// The value of `code`, without a copy where it already has a home. `spare` is the home otherwise.
  const Value& view(const Code& code, Value& spare);
  bool is_true(const Code& condition);
  Bounds bounds(const Code& interval);
  void step(std::uint64_t count = 1) { budget_.spend(Limit::Steps, count, "evaluation had not ended"); }
  void step_into(const Code& code) { step(1 + code.operands.size() / 2); }

  Value member(const Code& code);
  Value label(const Code& code) const;
  Value index(const Value& base, Range range, std::span<const Code> subscripts);
  Value slice(const List& list, const Code& interval);
  Value call(const Code& code);
  Value recur(const Code& code);
  Value keyed_list(const Code& list);
  /// The value that `pattern` was last bound to.
  Value bound_to(const Code& pattern) const;
  void append(const Value& value, std::vector<Value>& items);
  void append_items(const Code& list, std::vector<Value>& items);
  void collect(const Code& list, std::vector<Value>& items);
  template <class Body>
  void repeat_from(std::span<const Code> clauses, const Body& body);
  /// Returns false if `value` does not fit.
  bool bind(const Code& pattern, const Value& value);
  bool holds(Operator op, Operand a, Operand b);
  bool comparison(const Code& code);
  bool may_be_open(const Code& code) const {
    return arithmetic_.oracle() != nullptr && (code.asks || code.state_use == StateUse::None);
  }
  /// An And, an Or, a Not, a Comparison or a Conditional in a query, where a condition may be open.
  Value open_logic(const Code& code);
  bool lies_in(Operand operand, const Code& interval);
  Value chain(const Code& code);
  Value power(const Code& code);

  const Names& names_;
  Arithmetic arithmetic_;
  Budget& budget_;
  std::vector<Value> slots_{Value(), Value()};
  std::optional<Code> state_pattern_;
  bool fits_ = true;
  std::deque<Function> functions_;
  bool is_copy_ = false;
  std::uint64_t levels_ = 0;  ///< Those of each Deeper.
};

template <class Visit>
void Interpreter::for_each(const Code& sequence, const Visit& visit) {
  if (sequence.instruction == Instruction::Interval) {
    const auto [first, last] = bounds(sequence);
    if (first > last) return;
    // Paying first refuses an endless range at once.
    step(std::min<std::uint64_t>(static_cast<std::uint64_t>(last) - static_cast<std::uint64_t>(first),
                                 INT64_MAX));
    for (std::int64_t i = first; i < last; ++i) visit(Value(i));
    visit(Value(last));
    return;
  }
  const Value list = run(sequence);
  const std::vector<Value>& items = arithmetic_.list({list, sequence.range}, "what follows `in`").items;
  step(items.size());
  for (const Value& item : items) visit(item);
}

}  // namespace mkc
