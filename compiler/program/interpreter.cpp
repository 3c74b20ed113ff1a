#include "compiler/program/interpreter.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "compiler/program/builtins.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// The arithmetic that fits in a machine word. False for the rest.
bool apply_small(Operator op, std::int64_t a, std::int64_t b, std::int64_t& result) {
  switch (op) {
    case Operator::Add: return !__builtin_add_overflow(a, b, &result);
    case Operator::Subtract: return !__builtin_sub_overflow(a, b, &result);
    case Operator::Multiply: return !__builtin_mul_overflow(a, b, &result);
    case Operator::Remainder:
      if (b <= 0) return false;
      result = a % b < 0 ? a % b + b : a % b;
      return true;
    default: return false;
  }
}

[[noreturn]] void fail_pattern(const Value& value, Range range, std::string_view pattern) {
  fail("pattern-mismatch", range, fmt::format("{} does not fit {}", value.describe(), pattern),
       "a pattern in brackets takes a list with just as many items");
}

}  // namespace

Interpreter::Aside::Aside(Interpreter& interpreter)
    : interpreter_(interpreter), slots_(interpreter.slots_), fits_(interpreter.fits_) {
  interpreter.step(slots_.size());
}

Interpreter::Aside::~Aside() {
  // The code that was interrupted may refer to the slots, so they must stay where they are.
  std::move(slots_.begin(), slots_.end(), interpreter_.slots_.begin());
  interpreter_.fits_ = fits_;
}

FunctionId Interpreter::add_function(Function function) {
  functions_.push_back(std::move(function));
  return static_cast<std::uint32_t>(functions_.size() - 1);
}

Value Interpreter::apply(FunctionId function, const Value& argument) {
  slots_[functions_[function].first_slot] = argument;
  return run(functions_[function].body);
}

bool Interpreter::bind(const Code& pattern, const Value& value) {
  if (pattern.instruction != Instruction::List) {
    slots_[pattern.index] = value;
    return true;
  }
  const List* list = value.list();
  step(pattern.operands.size());
  if (list == nullptr || list->items.size() != pattern.operands.size()) return false;
  for (std::size_t i = 0; i < list->items.size(); ++i) {
    if (!bind(pattern.operands[i], list->items[i])) return false;
  }
  return true;
}

void Interpreter::unpack(const Code& pattern, const Value& value) {
  if (!bind(pattern, value)) fail_pattern(value, pattern.range, "this pattern");
}

bool Interpreter::enter(const Value& state) {
  slots_[kStateSlot] = state;
  return fits_ = !state_pattern_ || bind(*state_pattern_, state);
}

inline const Value* Interpreter::home_of(const Code& code) const {
  if (code.instruction == Instruction::Constant) return &code.constant;
  const bool has_slot =
      code.instruction == Instruction::Local || (code.instruction == Instruction::Part && fits_);
  return has_slot ? &slots_[code.index] : nullptr;
}

inline const Value* Interpreter::item_of(const Code& code) const {
  if (code.instruction != Instruction::Index || code.operands.size() != 2) return nullptr;
  const Value* base = home_of(code.operands[0]);
  const Value* position = home_of(code.operands[1]);
  if (base == nullptr || position == nullptr || base->list() == nullptr || position->small() == nullptr)
    return nullptr;
  const std::vector<Value>& items = base->list()->items;
  const std::uint64_t offset = static_cast<std::uint64_t>(*position->small()) - 1;
  return offset < items.size() ? &items[offset] : nullptr;
}

inline const Value& Interpreter::view(const Code& code, Value& spare) {
  if (const Value* home = home_of(code)) return *home;
  return spare = run(code);
}

inline bool Interpreter::holds(Operator op, Operand a, Operand b) {
  const std::int64_t* left = a.value.small();
  if (left != nullptr && op != Operator::In && b.value.small() != nullptr)
    return is_ordered(op, *left <=> *b.value.small());
  const List* list = b.value.list();
  if (left == nullptr || op != Operator::In || list == nullptr || list->has_formula)
    return arithmetic_.holds(op, a, b);
  step(list->size);
  return std::any_of(list->items.begin(), list->items.end(),
                     [&](const Value& item) { return item.small() != nullptr && *item.small() == *left; });
}

inline bool Interpreter::is_true(const Code& condition) {
  if (condition.instruction != Instruction::Comparison)
    return arithmetic_.truth({run(condition), condition.range});
  const Code& first = condition.operands[0];
  const Code& second = condition.operands[1];
  const Value* left = home_of(first);
  const Value* right = home_of(second);
  if (left == nullptr || right == nullptr || condition.operands.size() > 2) return comparison(condition);
  step();
  return holds(second.joiner, {*left, first.range}, {*right, second.range});
}

bool Interpreter::test(const Code& condition) {
  if (condition.instruction != Instruction::And) return is_true(condition);
  return std::ranges::all_of(condition.operands, [&](const Code& part) { return test(part); });
}

Interpreter::Bounds Interpreter::bounds(const Code& interval) {
  const auto end = [&](const Code& code) {
    const Value value = run(code);
    if (value.small() == nullptr) {
      arithmetic_.integer({value, code.range}, "each end of a range");
      fail("range-too-wide", code.range, "each end of a range must be less than 2^63 in size");
    }
    return *value.small();
  };
  return {end(interval.operands[0]), end(interval.operands[1])};
}

Value Interpreter::run(const Code& code) {
  step_into(code);
  const std::vector<Code>& operands = code.operands;
  const auto holds_here = [this](const Code& condition) { return is_true(condition); };
  switch (code.instruction) {
    case Instruction::Constant: return code.constant;
    case Instruction::Local: return slots_[code.index];
    case Instruction::Part:
      if (!fits_) fail_pattern(slots_[kStateSlot], code.range, "the pattern of `state`");
      return slots_[code.index];
    case Instruction::Member: return member(code);
    case Instruction::Index: {
      Value spare;
      return index(view(operands[0], spare), operands[0].range, std::span(operands).subspan(1));
    }
    case Instruction::Call:
    case Instruction::Builtin: return call(code);
    case Instruction::Recur: return recur(code);
    case Instruction::Question: return arithmetic_.oracle()->ask(code);
    case Instruction::Query: return arithmetic_.oracle()->recall(code.index);
    case Instruction::Label: return label(code);
    case Instruction::List: {
      if (code.has_list) return keyed_list(code);
      constexpr std::size_t kUsualLength = 12;
      std::vector<Value> items;
      items.reserve(code.index == operands.size() ? code.index : kUsualLength);
      collect(code, items);
      return arithmetic_.make_list(std::move(items));
    }
    case Instruction::Conditional:
      return may_be_open(code) ? open_logic(code) : run(operands[is_true(operands[0]) ? 1 : 2]);
    case Instruction::And:
      return may_be_open(code) ? open_logic(code) : Value(std::ranges::all_of(operands, holds_here));
    case Instruction::Or:
      return may_be_open(code) ? open_logic(code) : Value(std::ranges::any_of(operands, holds_here));
    case Instruction::Comparison: return may_be_open(code) ? open_logic(code) : Value(comparison(code));
    case Instruction::Arithmetic: return chain(code);
    case Instruction::Not: return may_be_open(code) ? open_logic(code) : Value(!is_true(operands[0]));
    case Instruction::Negative:
      return arithmetic_.apply(Operator::Subtract, {Value(), code.range},
                               {run(operands[0]), operands[0].range});
    case Instruction::Power: return power(code);
    default: throw InternalError("ranges and clauses are run by what holds them");
  }
}

Value Interpreter::member(const Code& code) {
  const std::span<const Code> subscripts = std::span(code.operands).subspan(code.has_list ? 1 : 0);
  if (code.has_list) {
    Value spare;
    const Value& base = view(code.operands[0], spare);
    if (base.list() != nullptr) return index(base, code.operands[0].range, subscripts);
  }
  std::string name = code.stem;
  for (const Code& subscript : subscripts) {
    append_subscript(name, arithmetic_.state({run(subscript), subscript.range}, "a subscript"));
  }
  step(4 + name.size());
  const Symbol* symbol = names_.find(name, code.index);
  if (is_copy_ && (symbol == nullptr || symbol->role != Role::Constant ||
                   value_of(*symbol, code.range).find_formula() != nullptr))
    throw Stranded();
  if (symbol == nullptr) names_.fail_unknown(name, code.range);
  if (symbol->role == Role::Query && code.asks) return arithmetic_.oracle()->recall(symbol->index);
  return value_of(*symbol, code.range);
}

Value Interpreter::label(const Code& code) const {
  if (Oracle* oracle = arithmetic_.oracle()) {
    if (std::optional<Value> state = oracle->labelled(code.stem)) return std::move(*state);
  }
  if (code.has_list) return code.constant;
  names_.excuse(code.stem, false);
  const std::optional<std::string> meant = nearest(code.stem, names_.with_role(Role::State));
  fail("unknown-label", code.range, fmt::format("no state has the label `{}`", excerpt(code.stem)),
       meant ? fmt::format("did you mean `\"{}\"`?", *meant)
             : "`mkc solve` lists the states, and `states` declares new ones");
}

Value Interpreter::index(const Value& base, Range range, std::span<const Code> subscripts) {
  const List& list = arithmetic_.list({base, range}, "what is indexed");
  const Code& subscript = subscripts[0];
  Value result;
  if (subscript.instruction == Instruction::Interval) {
    result = slice(list, subscript);
  } else {
    const Value& position = view(subscript, result);
    const std::size_t place = place_in(list, {position, subscript.range}, arithmetic_);
    if (subscripts.size() == 1) return list.items[place];
    result = Value(list.items[place]);
  }
  return subscripts.size() == 1 ? result
                                : index(result, {range.begin, subscript.range.end}, subscripts.subspan(1));
}

Value Interpreter::slice(const List& list, const Code& interval) {
  const auto [first, last] = bounds(interval);
  if (first > last) return arithmetic_.make_list({});
  if (first < 1) place_in(list, {Value(first), interval.operands[0].range}, arithmetic_);
  if (static_cast<std::size_t>(last) > list.items.size())
    place_in(list, {Value(last), interval.operands[1].range}, arithmetic_);
  return arithmetic_.make_list({list.items.begin() + first - 1, list.items.begin() + last});
}

Value Interpreter::call(const Code& code) {
  // An argument may call the same function, so no slot is filled until all are known.
  std::vector<Value> arguments;
  arguments.reserve(code.operands.size());
  for (const Code& operand : code.operands) arguments.push_back(run(operand));
  step(2);
  if (code.instruction == Instruction::Builtin) {
    const Builtin& builtin = builtins()[code.index];
    return builtin.apply({builtin, arithmetic_, arguments, code.operands, code.range});
  }
  const Function& function = functions_[code.index];
  std::move(arguments.begin(), arguments.end(), slots_.begin() + function.first_slot);
  return run(function.body);
}

inline void Interpreter::append(const Value& value, std::vector<Value>& items) {
  // What a list holds must be bounded while it grows, not just once it is made.
  budget_.check(Limit::ListSize, items.size() + 1, "a list was still growing");
  if (value.list() != nullptr) step(value.size() * 4);
  items.push_back(value);
}

// Most items choose among values that exist already, which `run` would copy at each level.
inline void Interpreter::append_items(const Code& list, std::vector<Value>& items) {
  for (const Code& written : std::span(list.operands).first(list.index)) {
    const Code* item = &written;
    for (; item->instruction == Instruction::Conditional && !may_be_open(*item);
         item = &item->operands[is_true(item->operands[0]) ? 1 : 2])
      step_into(*item);
    const Value* known = home_of(*item);
    if (known == nullptr) known = item_of(*item);
    if (known != nullptr) {
      step_into(*item);
      append(*known, items);
    } else if (item->instruction == Instruction::Interval) {
      for_each(*item, [&](const Value& value) { append(value, items); });
    } else {
      append(run(*item), items);
    }
  }
}

template <class Body>
void Interpreter::repeat_from(std::span<const Code> clauses, const Body& body) {
  for (; !clauses.empty(); clauses = clauses.subspan(1)) {
    const Code& clause = clauses[0];
    if (clause.instruction == Instruction::For) {
      for_each(clause.operands[0], [&](const Value& value) {
        if (clause.operands.size() == 1) {
          slots_[clause.index] = value;
        } else {
          unpack(clause.operands[1], value);
        }
        repeat_from(clauses.subspan(1), body);
      });
      return;
    }
    if (!is_true(clause.operands[0])) return;
  }
  body();
}

void Interpreter::repeat(std::span<const Code> clauses, const std::function<void()>& body) {
  repeat_from(clauses, body);
}

void Interpreter::collect(const Code& list, std::vector<Value>& items) {
  repeat_from(std::span(list.operands).subspan(list.index), [&] { append_items(list, items); });
}

Value Interpreter::bound_to(const Code& pattern) const {
  if (pattern.instruction != Instruction::List) return slots_[pattern.index];
  std::vector<Value> parts;
  for (const Code& part : pattern.operands) parts.push_back(bound_to(part));
  return Value(std::move(parts));
}

Value Interpreter::keyed_list(const Code& list) {
  const std::span<const Code> clauses = std::span(list.operands).subspan(list.index);
  std::vector<Value> items;
  auto keys = std::make_shared<std::vector<Value>>();
  repeat(clauses, [&] {
    std::vector<Value> values;
    for (const Code& clause : clauses) {
      if (clause.instruction == Instruction::For)
        values.push_back(bound_to(clause.operands.size() == 1 ? clause : clause.operands[1]));
    }
    keys->push_back(values.size() == 1 ? values[0] : Value(std::move(values)));
    append(run(list.operands[0]), items);
  });
  return {arithmetic_.make_list(std::move(items)).list()->items, std::move(keys)};
}

bool Interpreter::lies_in(Operand operand, const Code& interval) {
  const Formulas& formulas = arithmetic_.formulas();
  const bool is_counter = operand.value.formula() != nullptr && formulas.has_counter(operand.value);
  const std::array ends{run(interval.operands[0]), run(interval.operands[1])};
  const auto end = [&](std::size_t i) {
    const Operand own{ends[i], interval.operands[i].range};
    if (formulas.infinite(own.value) == 0 && !formulas.has_counter(own.value))
      arithmetic_.integer(own, "each end of a range");
    return own;
  };
  const Operand first = end(0);
  const Operand last = end(1);
  if (!is_counter && !arithmetic_.parameter_free(operand, "a condition").is_integer()) return false;
  return holds(Operator::AtLeast, operand, first) && holds(Operator::AtMost, operand, last) &&
         (!is_counter || holds(Operator::Equal, operand, {arithmetic_.floor(operand, ""), operand.range}));
}

bool Interpreter::comparison(const Code& code) {
  step(code.operands.size() - 1);
  std::array<Value, 2> spares;
  const Value* left = &view(code.operands[0], spares[0]);
  for (std::size_t i = 1; i < code.operands.size(); ++i) {
    const Code& next = code.operands[i];
    const Operand a{*left, code.operands[i - 1].range};
    if (next.instruction == Instruction::Interval) return lies_in(a, next);
    const Value& right = view(next, spares[i % 2]);
    if (!holds(next.joiner, a, {right, next.range})) return false;
    left = &right;
  }
  return true;
}

Value Interpreter::chain(const Code& code) {
  Value total = run(code.operands[0]);
  Value spare;
  for (std::size_t i = 1; i < code.operands.size(); ++i) {
    const Code& next = code.operands[i];
    const Value& operand = view(next, spare);
    std::int64_t result = 0;
    if (total.small() != nullptr && operand.small() != nullptr &&
        apply_small(next.joiner, *total.small(), *operand.small(), result)) {
      total = Value(result);
    } else {
      const Range so_far{code.range.begin, code.operands[i - 1].range.end};
      total = arithmetic_.apply(next.joiner, {total, so_far}, {operand, next.range});
    }
  }
  return total;
}

Value Interpreter::power(const Code& code) {
  const Value base = run(code.operands[0]);
  const Value exponent = run(code.operands[1]);
  if (base.small() != nullptr && exponent.small() != nullptr && *exponent.small() >= 0 &&
      *exponent.small() <= 8) {
    std::int64_t result = 1;
    std::int64_t left = *exponent.small();
    while (left > 0 && apply_small(Operator::Multiply, result, *base.small(), result)) --left;
    if (left == 0) return Value(result);
  }
  return arithmetic_.power({base, code.operands[0].range}, {exponent, code.operands[1].range});
}

}  // namespace mkc
