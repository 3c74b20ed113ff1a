#include "compiler/program/builtins.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>

#include "compiler/syntax/diagnostic.h"
#include "runtime/algebra/real_functions.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

void spend(const BuiltinCall& call, std::uint64_t steps) {
  call.arithmetic.budget().spend(Limit::Steps, steps, kBusy);
}

/// An error in the only argument points at the whole call.
Operand argument(const BuiltinCall& call, std::size_t i) {
  return {call.arguments[i], call.arguments.size() == 1 ? call.range : call.written[i].range};
}

std::string role_of(const BuiltinCall& call, std::size_t i) {
  constexpr std::array kPlaces{"first ", "second ", "third "};
  return fmt::format("the {}argument of `{}`", call.arguments.size() == 1 ? "" : kPlaces.at(i),
                     call.builtin.name);
}

// These make the text of an error only if there is one.
const List& list_of(const BuiltinCall& call) {
  const List* list = call.arguments[0].list();
  return list != nullptr ? *list : call.arithmetic.list(argument(call, 0), role_of(call, 0));
}

Rational integer_of(const BuiltinCall& call, std::size_t i) {
  if (!call.arguments[i].is_integer()) call.arithmetic.integer(argument(call, i), role_of(call, i));
  return call.arguments[i].number();
}

/// The items of the first argument, paid for.
const std::vector<Value>& items_of(const BuiltinCall& call) {
  spend(call, call.arguments[0].size());
  return list_of(call).items;
}

Value count_of(std::size_t count) {
  return Value(static_cast<std::int64_t>(count));
}

bool is_less(const Value& a, const Value& b) {
  return compare(a, b) < 0;
}

/// The items of the first argument, as numbers and formulas.
std::vector<Value> operands_of(const BuiltinCall& call, std::string_view role) {
  std::vector<Value> operands = items_of(call);
  for (Value& operand : operands) {
    if (operand.small() == nullptr) operand = call.arithmetic.number_or_formula({operand, call.range}, role);
  }
  return operands;
}

Value sum(const BuiltinCall& call) {
  const std::vector<Value> terms = operands_of(call, "each term of a sum");
  if (list_of(call).has_formula) return Value(call.arithmetic.formulas().sum(terms, call.range));
  Rational total;
  for (const Value& term : terms) {
    total += term.number();
    if (term.small() == nullptr) call.arithmetic.made(total);
  }
  return Value(total);
}

Value product(const BuiltinCall& call) {
  const std::vector<Value> factors = operands_of(call, "each factor of a product");
  if (list_of(call).has_formula) return Value(call.arithmetic.formulas().product(factors, call.range));
  Value total(std::int64_t{1});
  for (const Value& factor : factors) total = call.arithmetic.made(total.number() * factor.number());
  return total;
}

Value extreme(const BuiltinCall& call, bool is_greatest) {
  constexpr std::string_view kRole = "what `min` and `max` compare";
  std::span<const Value> values = call.arguments;
  spend(call, values[0].size());
  if (values.size() == 1)
    values = call.arithmetic.list(argument(call, 0), "a single argument of `min` or `max`").items;
  if (values.empty()) fail("empty-list", call.range, "an empty list has no least or greatest item");
  Value best = values[0];
  for (const Value& value : values)
    best = call.arithmetic.extreme({best, call.range}, {value, call.range}, is_greatest, kRole);
  return best;
}

Value negated(const BuiltinCall& call, const Value& value) {
  return call.arithmetic.apply(Operator::Subtract, {Value(), call.range}, {value, call.range});
}

Value absolute(const BuiltinCall& call) {
  constexpr std::string_view kRole = "the argument of `abs`";
  const Operand operand = argument(call, 0);
  const Value opposite = negated(call, call.arithmetic.number_or_formula(operand, kRole));
  return call.arithmetic.extreme(operand, {opposite, operand.range}, true, kRole);
}

Value rounded_down(const BuiltinCall& call) {
  return call.arithmetic.floor(argument(call, 0), "the argument of `floor`");
}

Value rounded_up(const BuiltinCall& call) {
  constexpr std::string_view kRole = "the argument of `ceil`";
  const Value opposite = negated(call, call.arithmetic.number_or_formula(argument(call, 0), kRole));
  return negated(call, call.arithmetic.floor({opposite, call.range}, kRole));
}

Value sorted(const BuiltinCall& call) {
  call.arithmetic.parameter_free(argument(call, 0), "a list to sort");
  std::vector<Value> items = items_of(call);
  spend(call, call.arguments[0].size() * std::bit_width(items.size()));
  std::sort(items.begin(), items.end(), is_less);
  return call.arithmetic.make_list(std::move(items));
}

Value reversed(const BuiltinCall& call) {
  const std::vector<Value>& items = items_of(call);
  return call.arithmetic.make_list({items.rbegin(), items.rend()});
}

/// A test for being equal to the second argument.
auto is_wanted(const BuiltinCall& call) {
  call.arithmetic.parameter_free(argument(call, 0), "a list to search");
  const Value* wanted = &call.arithmetic.parameter_free(argument(call, 1), "what is searched for");
  return [wanted](const Value& item) { return compare(item, *wanted) == 0; };
}

Value count(const BuiltinCall& call) {
  const std::vector<Value>& items = items_of(call);
  return count_of(std::count_if(items.begin(), items.end(), is_wanted(call)));
}

Value first_place(const BuiltinCall& call) {
  const std::vector<Value>& items = items_of(call);
  const auto found = std::find_if(items.begin(), items.end(), is_wanted(call));
  if (found != items.end()) return count_of(found - items.begin() + 1);
  fail("not-in-list", call.range,
       fmt::format("{} is not in {}", call.arguments[1].describe(), call.arguments[0].describe()),
       "test that first, with `x in list`");
}

Value with_item(const BuiltinCall& call) {
  std::vector<Value> items = items_of(call);
  items[place_in(list_of(call), argument(call, 1), call.arithmetic)] = call.arguments[2];
  return call.arithmetic.make_list(std::move(items));
}

Value swapped(const BuiltinCall& call) {
  std::vector<Value> items = items_of(call);
  const std::size_t first = place_in(list_of(call), argument(call, 1), call.arithmetic);
  std::swap(items[first], items[place_in(list_of(call), argument(call, 2), call.arithmetic)]);
  return call.arithmetic.make_list(std::move(items));
}

template <Kernel::Head kFunction>
Value closed_function(const BuiltinCall& call) {
  std::vector<Value> arguments;
  for (std::size_t i = 0; i < call.arguments.size(); ++i)
    arguments.push_back(call.arithmetic.number_or_formula(argument(call, i), role_of(call, i)));
  return call.arithmetic.function(kFunction, std::move(arguments), call.range);
}

bool is_on_formulas(const BuiltinCall& call) {
  return call.arithmetic.oracle() != nullptr &&
         std::ranges::any_of(call.arguments, [](const Value& value) { return value.formula() != nullptr; });
}

/// An irrational value is exact in a query. A rule has no use for that, and a reward would be slow.
bool keeps_exact(const BuiltinCall& call, const Rounded& number) {
  return !number.is_exact && call.arithmetic.oracle() != nullptr && !call.arithmetic.oracle()->is_in_state();
}

// The limit on digits ends the next two loops.
Value binomial(const BuiltinCall& call) {
  if (is_on_formulas(call)) return closed_function<Kernel::Head::Binomial>(call);
  const Rational n = integer_of(call, 0);
  const Rational k = integer_of(call, 1);
  if (k.sign() < 0 || n < k) return count_of(0);
  const Rational shorter = std::min(k, n - k);
  Value result = count_of(1);
  for (Rational i = 1; i <= shorter; i += 1) result = call.arithmetic.made(result.number() * (n - i + 1) / i);
  return result;
}

Value factorial(const BuiltinCall& call) {
  if (is_on_formulas(call)) return closed_function<Kernel::Head::Factorial>(call);
  const Rational n = integer_of(call, 0);
  if (n.sign() < 0)
    fail("wrong-kind", call.range,
         fmt::format("{} must not be negative, but this is {}", role_of(call, 0),
                     call.arguments[0].describe()));
  Value result = count_of(1);
  for (Rational i = 2; i <= n; i += 1) result = call.arithmetic.made(result.number() * i);
  return result;
}

Value greatest_common_divisor(const BuiltinCall& call) {
  const Rational a = integer_of(call, 0);
  const Rational b = integer_of(call, 1);
  spend(call, a.bits() + b.bits());
  return call.arithmetic.made(gcd(a, b).abs());
}

Value kept(const BuiltinCall& call, const Rounded& number) {
  spend(call, 2'000);
  if (!number.is_exact) call.arithmetic.note_rounding(call.range);
  return call.arithmetic.made(number.value);
}

Value power_of(const BuiltinCall& call) {
  const Operand base = argument(call, 0);
  const Operand exponent = argument(call, 1);
  if (!exponent.value.is_number() || exponent.value.is_integer() || is_on_formulas(call))
    return call.arithmetic.power(base, exponent);
  const Rational number = call.arithmetic.number(base, "the base of a root").number();
  const Rational times = exponent.value.number();
  if (number.is_zero() && times.sign() > 0) return base.value;
  if (number.sign() <= 0)
    fail("undefined", call.range, fmt::format("{} has no such root", base.value.describe()));
  check_digits(call.arithmetic.budget(), number.bits() + 1,
               (times.abs().floor() + 1).to_int64().value_or(INT64_MAX));
  const Rounded power = real_power(number, times);
  return keeps_exact(call, power) ? call.arithmetic.power(base, exponent) : kept(call, power);
}

Value square_root(const BuiltinCall& call) {
  const Value& value = call.arguments[0];
  if (value.is_number() && value.number().sign() >= 0) {
    const Rounded root =
        value.number().is_zero() ? Rounded{0, true} : real_power(value.number(), Rational(1, 2));
    if (root.is_exact) return kept(call, root);
  }
  return closed_function<Kernel::Head::Sqrt>(call);
}

Value logarithm(const BuiltinCall& call) {
  if (call.arguments.size() == 1) return closed_function<Kernel::Head::Log>(call);
  const auto as_quotient = [&] {
    const auto natural = [&](std::size_t i) {
      const Operand own = argument(call, i);
      return call.arithmetic.function(Kernel::Head::Log,
                                      {call.arithmetic.number_or_formula(own, role_of(call, i))}, own.range);
    };
    const Value above = natural(0);
    return call.arithmetic.apply(Operator::Divide, {above, call.written[0].range},
                                 {natural(1), call.written[1].range});
  };
  if (is_on_formulas(call)) return as_quotient();
  const Rational number = call.arithmetic.number(argument(call, 0), role_of(call, 0)).number();
  const Rational base = call.arithmetic.number(argument(call, 1), role_of(call, 1)).number();
  if (number.sign() <= 0 || base.sign() <= 0 || base.is_one())
    fail("undefined", call.range, "a logarithm needs a positive number, and a positive base other than 1");
  spend(call, 40 * base.bits());
  const Rounded exponent = real_logarithm(number, base);
  return keeps_exact(call, exponent) ? as_quotient() : kept(call, exponent);
}

Value only_item(const BuiltinCall& call) {
  const std::vector<Value>& items = list_of(call).items;
  if (items.size() == 1) return items[0];
  fail("not-unique", call.range,
       fmt::format("exactly one value was expected here, but there are {}", grouped(items.size())));
}

Value nonnegative(const BuiltinCall& call) {
  const Value& value = call.arithmetic.number_or_formula(argument(call, 0), role_of(call, 0));
  if (!value.is_number() || value.number().sign() >= 0) return value;
  fail("negative-value", call.range, fmt::format("this may not be negative, but it is {}", value.describe()));
}

Value nonempty(const BuiltinCall& call) {
  if (!list_of(call).items.empty()) return call.arguments[0];
  fail("empty-list", call.range, "this has no values, as when no state meets the condition of a filter");
}

using Call = const BuiltinCall&;

constexpr std::array kBuiltins{
    Builtin{"len", 1, [](Call call) { return count_of(list_of(call).items.size()); }, "len(list)",
            "The number of items."},
    Builtin{"sum", 1, sum, "sum(list)", "The sum of the items."},
    Builtin{"prod", 1, product, "prod(list)", "The product of the items."},
    Builtin{"min", 0, [](Call call) { return extreme(call, false); }, "min(a, b)",
            "The least of several numbers, or of one list."},
    Builtin{"max", 0, [](Call call) { return extreme(call, true); }, "max(a, b)",
            "The greatest of several numbers, or of one list."},
    Builtin{"abs", 1, absolute, "abs(x)", "The absolute value."},
    Builtin{"floor", 1, rounded_down, "floor(x)", "The greatest integer that is at most the number."},
    Builtin{"ceil", 1, rounded_up, "ceil(x)", "The least integer that is at least the number."},
    Builtin{"sort", 1, sorted, "sort(list)", "The items in increasing order."},
    Builtin{"reverse", 1, reversed, "reverse(list)", "The items in the opposite order."},
    Builtin{"any", 1,
            [](Call call) { return call.arithmetic.junction(Instruction::Or, items_of(call), call.range); },
            "any(list)", "Whether some condition in the list holds."},
    Builtin{"all", 1,
            [](Call call) { return call.arithmetic.junction(Instruction::And, items_of(call), call.range); },
            "all(list)", "Whether every condition in the list holds."},
    Builtin{"count", 2, count, "count(list, x)", "How many items equal x."},
    Builtin{"index", 2, first_place, "index(list, x)", "The first place of x in the list, from 1."},
    Builtin{"set", 3, with_item, "set(list, i, x)", "The list with x in place i."},
    Builtin{"swap", 3, swapped, "swap(list, i, j)", "The list with the items in places i and j exchanged."},
    Builtin{"binomial", 2, binomial, "binomial(n, k)",
            "The number of ways to choose k of n. It is 0 unless 0 <= k <= n."},
    Builtin{"factorial", 1, factorial, "factorial(n)", "The product of the integers from 1 to n."},
    Builtin{"gcd", 2, greatest_common_divisor, "gcd(a, b)", "The greatest common divisor of two integers."},
    Builtin{"pow", 2, power_of, "pow(x, y)",
            "A power, whose exponent may be a fraction. In a rule, an irrational one is rounded."},
    Builtin{"log", 2, logarithm, "log(x, b)",
            "The logarithm to the base b, or in a query the natural one. In a rule, an irrational one is "
            "rounded.",
            true},
    Builtin{"sqrt", 1, square_root, "sqrt(x)",
            "The square root. An irrational one can only stand in a query."},
    Builtin{"exp", 1, closed_function<Kernel::Head::Exp>, "exp(x)", "The exponential function, in a query."},
    Builtin{"cos", 1, closed_function<Kernel::Head::Cos>, "cos(x)", "The cosine, in a query."},
    Builtin{"sin", 1, closed_function<Kernel::Head::Sin>, "sin(x)", "The sine, in a query."},
    Builtin{"only", 1, only_item, "only(list)", "The item of a list that must have just one."},
    Builtin{"nonempty", 1, nonempty, "nonempty(list)", "The list, which must have an item."},
    Builtin{"nonnegative", 1, nonnegative, "nonnegative(x)", "x, which must not be a negative number."},
};

}  // namespace

std::span<const Builtin> builtins() {
  return kBuiltins;
}

const Builtin* find_builtin(std::string_view name) {
  for (const Builtin& builtin : kBuiltins) {
    if (builtin.name == name) return &builtin;
  }
  return nullptr;
}

std::size_t place_in(const List& list, Operand index, const Arithmetic& arithmetic) {
  const std::int64_t* at = index.value.small();
  if (at != nullptr && *at >= 1 && static_cast<std::size_t>(*at) <= list.items.size()) return *at - 1;
  std::string text;
  arithmetic.integer(index, "an index").write(text);
  fail("index-out-of-range", index.range,
       fmt::format("index {} is outside a list of {}", excerpt(text), counted(list.items.size(), "item")),
       "lists count from 1");
}

}  // namespace mkc
