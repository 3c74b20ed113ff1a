#include "compiler/query/answer_value.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/spelled.h"
#include "runtime/expression/substitution.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Operation = Formulas::Operation;

constexpr const char* kWhyInfinite = "a time or a total is `inf` unless its end is certain";

int sign_of(const AnswerValue& operand, const DomainOfParameters& domain) {
  return operand.infinite != 0         ? operand.infinite
         : operand.ball                ? operand.ball->sign()
         : operand.number() != nullptr ? operand.number()->sign()
                                       : sign_of(operand.value, domain());
}

/// Some operand is infinite.
AnswerValue function_of_infinite(const Formulas::Entry& entry, std::span<const AnswerValue> operands,
                                 const DomainOfParameters& domain) {
  using Head = Kernel::Head;
  const Head head = entry.function();
  if (head == Head::Exp && operands[0].infinite < 0) return {};
  if (operands[0].infinite > 0 && (head == Head::Exp || head == Head::Log || head == Head::Sqrt))
    return operands[0];
  if (const int sign = head == Head::Power && operands[0].infinite > 0 ? sign_of(operands[1], domain) : 0;
      sign != 0)
    return sign > 0 ? operands[0] : AnswerValue();
  fail("undefined", entry.range, "this function has no value at `inf`", kWhyInfinite);
}

AnswerValue combine_infinite(const Formulas::Entry& entry, std::span<const AnswerValue> operands,
                             const DomainOfParameters& domain) {
  if (entry.operation == Operation::Function) return function_of_infinite(entry, operands, domain);
  if (entry.operation == Operation::Power) {
    if (entry.exponent <= 0) return {entry.exponent == 0 ? 1 : 0};
    return AnswerValue::infinity(entry.exponent % 2 == 0 ? 1 : operands[0].infinite);
  }
  int sign = entry.operation == Operation::Product ? 1 : 0;
  for (const AnswerValue& operand : operands) {
    if (entry.operation == Operation::Product) {
      sign *= sign_of(operand, domain);
    } else if (operand.infinite != 0 && std::exchange(sign, operand.infinite) == -operand.infinite) {
      fail("undefined", entry.range, "this is `inf - inf`, which has no value", kWhyInfinite);
    }
  }
  if (sign != 0) return AnswerValue::infinity(sign);
  const Diagnostic fault = error("undefined", entry.range,
                                 "this multiplies `inf` by 0, or by something of unknown sign", kWhyInfinite);
  if (std::ranges::all_of(operands, &AnswerValue::is_exact)) throw InputError(fault);
  throw TooFewDigits(fault);
}

std::int64_t bits_of(std::span<const AnswerValue> operands) {
  std::int64_t bits = 0;
  for (const AnswerValue& operand : operands) bits = std::max(bits, operand.ball ? operand.ball->bits() : 0);
  return bits;
}

/// Some operand is a ball.
Ball function_of_balls(const Formulas::Entry& entry, std::span<const AnswerValue> operands, Budget& budget) {
  const FieldPointer field = std::make_shared<FunctionField>(std::vector<std::string>{"a", "b"}, budget);
  std::vector<ClosedForm> arguments = closed_variables(field);
  arguments.resize(operands.size());
  NamedPoint point;
  for (std::size_t i = 0; i < operands.size(); ++i) {
    if (operands[i].number() != nullptr) arguments[i] = ClosedForm(*operands[i].number()).in(field);
    point[field->variables()[i]] = operands[i].as_ball(bits_of(operands));
  }
  const Enclosure found = enclose(spelled(closed::applied({entry.function()}, arguments, field)), point,
                                  bits_of(operands), budget);
  // A root of a negative number would be dropped to its real part, 0.
  const bool is_root = entry.function() == Kernel::Head::Sqrt || entry.function() == Kernel::Head::Log;
  if (found.kind == Enclosure::Kind::Finite && (!is_root || operands[0].ball->sign() > 0)) return found.ball;
  if (found.kind == Enclosure::Kind::Undefined) throw NoValue("this function has no real value there");
  throw TooFewDigits(error("no-value", entry.range,
                           "floats cannot tell whether this function has a value there",
                           "without --float its argument is known exactly"));
}

Ball combine_balls(const Formulas::Entry& entry, std::span<const AnswerValue> operands, Budget& budget) {
  if (entry.operation == Operation::Function) return function_of_balls(entry, operands, budget);
  const std::int64_t bits = bits_of(operands);
  Ball result = operands[0].as_ball(bits);
  for (const AnswerValue& operand : operands.subspan(1))
    result =
        entry.operation == Operation::Sum ? result + operand.as_ball(bits) : result * operand.as_ball(bits);
  if (entry.operation != Operation::Power) return result;
  if (entry.exponent < 0 && result.sign() == 0) {
    throw TooFewDigits(error("division-by-zero", entry.range,
                             "this divisor is 0 within the precision of floats",
                             "without --float it is known exactly"));
  }
  return result.pow(entry.exponent);
}

ClosedForm combine_forms(const Formulas::Entry& entry, std::vector<ClosedForm> forms,
                         const DomainOfParameters& domain) {
  const FieldPointer field = common_field(forms);
  // Nothing is known of the variable of a `rootsum`.
  const bool is_bound = field && field->narrower();
  if (entry.operation == Operation::Sum) return ClosedForm::sum(forms);
  if (entry.operation == Operation::Function) {
    const Kernel::Head head = entry.function();
    const bool needs_positive = head == Kernel::Head::Sqrt || head == Kernel::Head::Log ||
                                (head == Kernel::Head::Power && forms[1].is_number() &&
                                 !forms[1].rational().coefficient().is_integer());
    if (needs_positive && !is_bound && mkc::sign_of(forms[0], forms[0].is_number() ? Domain() : domain()) < 0)
      throw NoValue("this is negative, so it has no real root and no logarithm");
    const ClosedForm result = closed::applied({head}, std::move(forms), field);
    return is_bound || result.is_rational() ? result : simplified(result, domain());
  }
  if (entry.operation == Operation::Power) {
    if (entry.exponent < 0 && !is_bound && vanishes(forms[0], domain()) == true) throw DivisionByZero();
    return closed::power(forms[0], entry.exponent);
  }
  ClosedForm product = 1;
  for (const ClosedForm& factor : forms) product = product * factor;
  return product;
}

}  // namespace

AnswerValue AnswerValue::of(ClosedForm exact) {
  const int sign = closed::infinite_sign(exact);
  return sign != 0 ? infinity(sign) : AnswerValue{std::move(exact)};
}

AnswerValue AnswerValue::of(Ball rounded) {
  constexpr double kMostBits = 64;
  if (rounded.is_zero() || (rounded.is_exact() && std::abs(rounded.log2_size()) < kMostBits))
    return {rounded.to_rational()};
  return {.ball = std::move(rounded)};
}

ClosedForm AnswerValue::form() const {
  return infinite != 0 ? closed::infinity(infinite) : value;
}

const Kernel* AnswerValue::cases() const {
  const Kernel* kernel = value.kernel();
  return kernel != nullptr && kernel->head == Kernel::Head::Cases ? kernel : nullptr;
}

Ball AnswerValue::as_ball(std::int64_t bits) const {
  if (ball) return *ball;
  check_number_for_floats(value);
  if (value.is_number()) return Ball(*number(), bits);
  constexpr std::int64_t kMostBits = 1 << 17;
  const Enclosure found = enclosure_of(value, {}, static_cast<double>(bits), kMostBits);
  if (found.kind == Enclosure::Kind::Finite) return found.ball.with_bits(bits);
  throw NoValue(found.kind == Enclosure::Kind::Unknown ? "mkc cannot tell whether this has a value"
                                                       : "this has no real value");
}

std::pair<Ball, Ball> as_balls(const AnswerValue& a, const AnswerValue& b) {
  const std::int64_t bits = (a.ball ? a.ball : b.ball)->bits();
  return {a.as_ball(bits), b.as_ball(bits)};
}

std::vector<std::string> parameters_in(const ClosedForm& value) {
  std::vector<std::string> names;
  for (FactorId i = 0; value.field() && value.field()->is_variable(i); ++i) {
    if (mentions(value, i)) names.push_back(value.field()->variables()[i]);
  }
  return names;
}

void check_number_for_floats(const ClosedForm& value) {
  if (!has_parameter(value)) return;
  throw UsageError(
      "--float needs a number for each parameter",
      fmt::format("give values to {} with --at", excerpt(joined(value.field()->variables(), ", "))));
}

AnswerValue operator*(const AnswerValue& a, const AnswerValue& b) {
  if (a.is_exact() && b.is_exact()) return {a.value * b.value};
  const auto [first, second] = as_balls(a, b);
  return AnswerValue::of(first * second);
}

AnswerValue sum(std::span<const AnswerValue> terms) {
  if (terms.size() == 1) return terms[0];
  std::vector<ClosedForm> forms;
  std::vector<Ball> balls;
  for (const AnswerValue& term : terms) term.ball ? balls.push_back(*term.ball) : forms.push_back(term.value);
  const AnswerValue exact{ClosedForm::sum(forms)};
  return balls.empty() ? exact : AnswerValue::of(sum(balls) + exact.as_ball(bits_of(terms)));
}

AnswerValue by_cases(const ClosedForm& condition, const AnswerValue& yes, const AnswerValue& no) {
  if (condition.is_number()) return condition.is_zero() ? no : yes;
  if (yes.ball || no.ball) check_number_for_floats(condition);
  if (yes.ball || no.ball) throw NoValue("mkc cannot tell which case holds");
  if (!yes.is_condition || !no.is_condition)
    return AnswerValue::of(closed::cases(condition, yes.form(), no.form()));
  return {.value = closed::either(closed::both(condition, yes.value),
                                  closed::both(closed::negation(condition), no.value)),
          .is_condition = true};
}

AnswerValue in_each_case(std::span<const AnswerValue> operands,
                         const std::function<AnswerValue(std::span<const AnswerValue>)>& apply) {
  const auto split = std::ranges::find_if(operands, &AnswerValue::cases);
  if (split == operands.end()) return apply(operands);
  const ClosedForm& condition = split->cases()->arguments[0];
  if (condition.field())
    condition.field()->ring()->budget().spend(Limit::Work, 1'000'000, "the cases kept multiplying");
  const auto in_case = [&](std::size_t branch) {
    std::vector<AnswerValue> own(operands.begin(), operands.end());
    for (AnswerValue& operand : own) {
      if (operand.cases() != nullptr && operand.cases()->arguments[0] == condition)
        operand = AnswerValue::of(operand.cases()->arguments[branch]);
    }
    return in_each_case(own, apply);
  };
  const AnswerValue yes = in_case(1);
  return by_cases(condition, yes, in_case(2));
}

AnswerValue combine(const Formulas& formulas, const Formulas::Entry& entry,
                    std::span<const AnswerValue> operands, const DomainOfParameters& domain) {
  const auto apply = [&](std::span<const AnswerValue> own) {
    if (std::ranges::any_of(own, &AnswerValue::infinite)) return combine_infinite(entry, own, domain);
    if (!std::ranges::all_of(own, &AnswerValue::is_exact))
      return AnswerValue::of(combine_balls(entry, own, formulas.budget()));
    std::vector<ClosedForm> forms;
    for (const AnswerValue& operand : own) forms.push_back(operand.value);
    if (entry.operation == Operation::Function || !std::ranges::all_of(forms, &ClosedForm::is_rational))
      return AnswerValue{combine_forms(entry, std::move(forms), domain)};
    const FieldPointer field = common_field(forms);
    std::vector<RationalFunction> values;
    for (const ClosedForm& form : forms) values.push_back(form.in(field).rational());
    return AnswerValue{ClosedForm(formulas.apply(entry, values)).in(field)};
  };
  AnswerValue result = placed(entry.range, [&] { return in_each_case(operands, apply); });
  result.is_guessed = std::ranges::any_of(operands, &AnswerValue::is_guessed);
  return result;
}

}  // namespace mkc
