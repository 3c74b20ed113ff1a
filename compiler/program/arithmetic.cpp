#include "compiler/program/arithmetic.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include "compiler/syntax/diagnostic.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

[[noreturn]] void fail_kind(Operand operand, std::string_view role, std::string_view wanted, Hint hint = {}) {
  fail("wrong-kind", operand.range,
       fmt::format("{} must be {}, but this is {}", role, wanted, operand.value.describe()), std::move(hint));
}

[[noreturn]] void fail_division(Range divisor) {
  fail("division-by-zero", divisor, "division by zero");
}

bool is_false(const Value& condition) {
  return condition.truth() != nullptr && !*condition.truth();
}

}  // namespace

const Value& Arithmetic::parameter_free(Operand operand, std::string_view role) const {
  if (const Formula* formula = operand.value.find_formula()) {
    if (formulas_.infinite(Value(*formula)) != 0) {
      fail("wrong-kind", operand.range, fmt::format("{} may not be `inf`", role),
           "a bound that is `inf` can be compared, as in the rule `n -> n + 1: 1 if n < K`");
    }
    if (formulas_[*formula].has_answer) {
      fail("wrong-kind", operand.range, fmt::format("{} may not be the answer to a question", role),
           "a comparison makes a condition of an answer, and `floor` an integer");
    }
    fail(
        "depends-on-parameter", operand.range,
        fmt::format("{} may not depend on the parameter `{}`", role, formulas_.mentioned_parameter(*formula)),
        "parameters belong in probabilities; a `const` can be set with -D");
  }
  return operand.value;
}

bool Arithmetic::truth(Operand operand) const {
  if (const bool* held = operand.value.truth()) return *held;
  if (const Formula* formula = operand.value.formula();
      formula != nullptr && oracle_ != nullptr && formulas_[*formula].has_answer)
    oracle_->refuse_open(operand);
  parameter_free(operand, "a condition");
  fail_kind(operand, "a condition", "`true` or `false`", "write a comparison, such as `k != 0`");
}

const List& Arithmetic::list(Operand operand, std::string_view role) const {
  if (const Formula* formula = operand.value.formula();
      formula != nullptr && formulas_[*formula].has_answer) {
    fail("wrong-kind", operand.range,
         fmt::format("{} must be a list, but this is the answer to a question", role),
         "`prob(X == v)` is one value of `law(X)`");
  }
  if (operand.value.list() == nullptr) fail_kind(operand, role, "a list");
  return *operand.value.list();
}

const Value& Arithmetic::integer(Operand operand, std::string_view role) const {
  if (!operand.value.is_integer()) {
    parameter_free(operand, role);
    fail_kind(operand, role, "an integer",
              operand.value.is_number() ? "`/` is exact; `floor` rounds down" : "");
  }
  return operand.value;
}

const Value& Arithmetic::number(Operand operand, std::string_view role) const {
  if (!parameter_free(operand, role).is_number()) fail_kind(operand, role, "a number");
  return operand.value;
}

const Value& Arithmetic::number_or_formula(Operand operand, std::string_view role) const {
  static const std::array<Value, 2> kCounts{Value(std::int64_t{0}), Value(std::int64_t{1})};
  if (oracle_ != nullptr && operand.value.truth() != nullptr) return kCounts[*operand.value.truth() ? 1 : 0];
  if (oracle_ == nullptr && formulas_.infinite(operand.value) != 0) parameter_free(operand, role);
  if (!operand.value.is_number() && operand.value.formula() == nullptr) {
    fail_kind(operand, role, "a number",
              operand.value.list() != nullptr ? "`++` joins lists, and `sum` adds one up" : "");
  }
  return operand.value;
}

const Value& Arithmetic::state(Operand operand, std::string_view role) const {
  if (const Value* part = parameter_free(operand, role).find_non_state()) {
    fail_kind({*part, operand.range}, role, "made of integers, named states and lists",
              part->is_number() ? "`/` is exact; `floor` rounds down" : "");
  }
  return operand.value;
}

Value Arithmetic::made(const Rational& number) const {
  check_digits(budget_, number.bits());
  // A fraction costs a gcd, which is worse than linear.
  const std::uint64_t limbs = 1 + number.bits() / 64;
  budget_.spend(Limit::Steps, 16 + limbs * (number.is_integer() ? 8 : 8 * std::bit_width(limbs)), kBusy);
  return Value(number);
}

Value Arithmetic::make_list(std::vector<Value> items) const {
  budget_.spend(Limit::Steps, 4 + items.size(), kBusy);
  Value list(std::move(items));
  budget_.check(Limit::ListSize, list.size() - 1,
                [&] { return "a list had grown to " + counted(list.size() - 1, "item"); });
  budget_.check(Limit::Nesting, list.list()->depth, "lists within lists kept growing");
  return list;
}

Value Arithmetic::literal(std::string_view digits) const {
  budget_.check(Limit::Digits, digits.size(), "this number is longer");
  if (digits.size() == 1) return Value(std::int64_t{digits[0] - '0'});
  const std::size_t mark = std::min(digits.find_first_of("eE"), digits.size());
  std::string mantissa(digits.substr(0, mark));
  Rational exponent;
  if (mark < digits.size()) {
    exponent = Rational::from_digits(digits.substr(digits.find_first_not_of("eE+-", mark)));
    if (digits[mark + 1] == '-') exponent = -exponent;
  }
  if (const std::size_t point = mantissa.find('.'); point != std::string::npos) {
    exponent += -static_cast<std::int64_t>(mantissa.size() - point - 1);
    mantissa.erase(point, 1);
  }
  const Rational whole = Rational::from_digits(mantissa);
  if (exponent.is_zero()) return Value(whole);
  return made(whole * power({Value(std::int64_t{10}), {}}, {Value(exponent), {}}).number());
}

Value Arithmetic::apply_to_formulas(Operator op, Operand a, Operand b) const {
  const Range range{a.range.begin, b.range.end};
  const auto inverse = [&](Operator undo) {
    if (b.value.is_number())
      return apply(op, {Value(std::int64_t{undo == Operator::Add ? 0 : 1}), a.range}, b);
    return Value(undo == Operator::Add ? formulas_.product({Value(std::int64_t{-1}), b.value}, range)
                                       : formulas_.power(b.value, -1, b.range));
  };
  switch (op) {
    case Operator::Add: return Value(formulas_.sum({a.value, b.value}, range));
    case Operator::Subtract: return Value(formulas_.sum({a.value, inverse(Operator::Add)}, range));
    case Operator::Multiply: return Value(formulas_.product({a.value, b.value}, range));
    default: return Value(formulas_.product({a.value, inverse(Operator::Multiply)}, range));
  }
}

std::optional<std::strong_ordering> Arithmetic::order_at_infinity(const Value& a, const Value& b) const {
  const auto is_plain = [&](const Value& side) {
    return side.is_number() || (side.formula() != nullptr && !formulas_[*side.formula()].has_question);
  };
  const int left = formulas_.infinite(a);
  const int right = formulas_.infinite(b);
  return (left != 0 || right != 0) && is_plain(a) && is_plain(b) ? std::optional(left <=> right)
                                                                 : std::nullopt;
}

std::optional<Value> Arithmetic::applied_at_infinity(Operator op, const Value& a, const Value& b) const {
  const bool is_left = formulas_.infinite(a) != 0;
  int sign = formulas_.infinite(is_left ? a : b);
  const Value& other = is_left ? b : a;
  if (sign == 0) return {};
  const bool is_sum = op == Operator::Add || op == Operator::Subtract;
  if (!other.is_number() && !(is_sum && formulas_.has_counter(other))) return {};
  if (op == Operator::Divide && !is_left) return Value();
  if (op == Operator::Subtract && !is_left) sign = -sign;
  if (!is_sum) sign *= op == Operator::Remainder ? 0 : other.number().sign();
  return sign != 0 ? std::optional(Value(formulas_.infinity(sign))) : std::nullopt;
}

Value Arithmetic::apply(Operator op, Operand a, Operand b) const {
  if (op == Operator::Join) {
    const std::vector<Value>& front = list(a, "each side of `++`").items;
    const std::vector<Value>& back = list(b, "each side of `++`").items;
    std::vector<Value> items;
    items.reserve(front.size() + back.size());
    items.insert(items.end(), front.begin(), front.end());
    items.insert(items.end(), back.begin(), back.end());
    return make_list(std::move(items));
  }
  if (std::optional<Value> infinite = applied_at_infinity(op, a.value, b.value)) return std::move(*infinite);
  if (op == Operator::Remainder && oracle_ != nullptr && a.value.formula() != nullptr &&
      formulas_.has_counter(a.value)) {
    const Rational divisor = number(b, "each side of `%`").number().abs();
    if (divisor.is_zero()) fail_division(b.range);
    return oracle_->remainder(a, divisor);
  }
  const auto checked = [&](Operand side) -> const Value& {
    return op == Operator::Remainder ? number(side, "each side of `%`")
                                     : number_or_formula(side, "an operand");
  };
  const Value& left = checked(a);
  const Value& right = checked(b);
  if (!left.is_number() || !right.is_number())
    return apply_to_formulas(op, {left, a.range}, {right, b.range});
  const Rational x = left.number();
  const Rational y = right.number();
  if (op == Operator::Add) return made(x + y);
  if (op == Operator::Subtract) return made(x - y);
  if (op == Operator::Multiply) return made(x * y);
  if (y.is_zero()) fail_division(b.range);
  budget_.spend(Limit::Steps, (x.bits() + y.bits()) / 2, kBusy);
  return made(op == Operator::Divide ? x / y : x - y.abs() * (x / y.abs()).floor());
}

Value Arithmetic::power(Operand base, Operand exponent) const {
  for (const Operand* side : {&base, &exponent}) {
    if (side->value.truth() == nullptr || oracle_ == nullptr) continue;
    return power({number_or_formula(base, "the base of a power"), base.range},
                 {number_or_formula(exponent, "an exponent"), exponent.range});
  }
  number_or_formula(base, "the base of a power");
  if (oracle_ != nullptr && !number_or_formula(exponent, "an exponent").is_integer())
    return function(Kernel::Head::Power, {base.value, exponent.value},
                    {base.range.begin, exponent.range.end});
  const Rational times = integer(exponent, "an exponent").number();
  const auto count = static_cast<std::uint64_t>(times.abs().to_int64().value_or(INT64_MAX));
  if (!base.value.is_number()) {
    budget_.check(Limit::Degree, count, "this exponent goes past it");
    return Value(
        formulas_.power(base.value, *exponent.value.small(), {base.range.begin, exponent.range.end}));
  }
  const Rational number = base.value.number();
  if (number.is_zero() && times.sign() < 0) fail_division(base.range);
  if (number.is_zero()) return Value(std::int64_t{times.is_zero() ? 1 : 0});
  if (number.abs().is_one()) return Value((times / 2).is_integer() ? Rational(1) : number);
  check_digits(budget_, number.bits(), count);
  return made(number.pow(*exponent.value.small()));
}

Value Arithmetic::extreme(Operand a, Operand b, bool is_greatest, std::string_view role) const {
  if (const std::optional<std::strong_ordering> order = order_at_infinity(a.value, b.value))
    return (is_greatest ? std::is_lt(*order) : std::is_gt(*order)) ? b.value : a.value;
  if (is_open(a.value) || is_open(b.value))
    return oracle_->extreme({number_or_formula(a, role), a.range}, {number_or_formula(b, role), b.range},
                            is_greatest);
  const Value& left = number(a, role);
  const int order = compare(left, number(b, role));
  return (is_greatest ? order < 0 : order > 0) ? b.value : a.value;
}

Value Arithmetic::floor(Operand operand, std::string_view role) const {
  return is_open(operand.value) ? oracle_->floor({number_or_formula(operand, role), operand.range})
                                : made(number(operand, role).number().floor());
}

Value Arithmetic::function(Kernel::Head function, std::vector<Value> arguments, Range range) const {
  if (oracle_ == nullptr) {
    fail("not-rational", range, "this is no rational function, so it can only stand in a query",
         "let a parameter stand for this value");
  }
  return Value(formulas_.function(function, std::move(arguments), range));
}

Value Arithmetic::junction(Instruction instruction, std::span<const Value> conditions, Range range) const {
  const bool decisive = instruction == Instruction::Or;
  std::vector<Operand> open;
  bool is_decided = false;
  for (const Value& condition : conditions) {
    if (condition.formula() != nullptr && oracle_ != nullptr) {
      open.push_back({condition, range});
    } else {
      is_decided |= truth({condition, range}) == decisive;
    }
  }
  return is_decided || open.empty() ? Value(is_decided == decisive) : oracle_->logic(instruction, open);
}

Value Arithmetic::equality(Operand a, Operand b) const {
  if (!is_open(a.value) && !is_open(b.value)) return Value(compare(a.value, b.value) == 0);
  const List* left = a.value.list();
  const List* right = b.value.list();
  if (left == nullptr || right == nullptr) {
    const auto is_of_other_kind = [](const Value& side) {
      return !side.is_number() && side.formula() == nullptr;
    };
    if ((is_of_other_kind(a.value) || is_of_other_kind(b.value)) &&
        (formulas_.has_counter(a.value) || formulas_.has_counter(b.value)))
      return Value(false);
    const std::string_view role = "what is compared with a formula";
    return oracle_->compare(Operator::Equal, {number_or_formula(a, role), a.range},
                            {number_or_formula(b, role), b.range});
  }
  std::vector<Value> parts{Value(left->items.size() == right->items.size())};
  for (std::size_t i = 0; i < left->items.size() && !is_false(parts.back()); ++i)
    parts.push_back(equality({left->items[i], a.range}, {right->items[i], b.range}));
  return junction(Instruction::And, parts, a.range);
}

Value Arithmetic::compared(Operator op, Operand a, Operand b) const {
  if ((!is_open(a.value) && !is_open(b.value)) || (op != Operator::In && order_at_infinity(a.value, b.value)))
    return Value(holds(op, a, b));
  if (op == Operator::Equal || op == Operator::NotEqual) {
    Value is_equal = equality(a, b);
    if (op == Operator::Equal) return is_equal;
    return is_equal.truth() != nullptr
               ? Value(!*is_equal.truth())
               : oracle_->logic(Instruction::Not, std::array{Operand{is_equal, a.range}});
  }
  if (op == Operator::In) {
    std::vector<Value> parts;
    for (const Value& item : list(b, "what follows `in`").items) {
      if (parts.empty() || parts.back().truth() == nullptr || is_false(parts.back()))
        parts.push_back(equality(a, {item, b.range}));
    }
    return junction(Instruction::Or, parts, a.range);
  }
  const std::string_view role = "each side of an inequality";
  return oracle_->compare(op, {number_or_formula(a, role), a.range}, {number_or_formula(b, role), b.range});
}

bool Arithmetic::holds(Operator op, Operand a, Operand b) const {
  if (const std::optional<std::strong_ordering> order = order_at_infinity(a.value, b.value);
      order && op != Operator::In)
    return is_ordered(op, *order);
  if (is_open(a.value) || is_open(b.value))
    return truth(
        {compared(op, a, b), a.range.end <= b.range.end ? Range{a.range.begin, b.range.end} : a.range});
  parameter_free(a, "a condition");
  parameter_free(b, "a condition");
  budget_.spend(Limit::Steps, b.value.size(), kBusy);
  if (op == Operator::In) {
    const std::vector<Value>& items = list(b, "what follows `in`").items;
    return std::any_of(items.begin(), items.end(),
                       [&](const Value& item) { return compare(a.value, item) == 0; });
  }
  if (op != Operator::Equal && op != Operator::NotEqual &&
      (a.value.list() == nullptr || b.value.list() == nullptr)) {
    number(a, "each side of an inequality");
    number(b, "each side of an inequality");
  }
  return is_ordered(op, compare(a.value, b.value) <=> 0);
}

}  // namespace mkc
