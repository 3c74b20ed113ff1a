// The part of the QueryEvaluator that compares answers, and joins the conditions that come of that.

#include <fmt/format.h>

#include "compiler/chain/counters.h"
#include "compiler/query/query_evaluator.h"
#include "compiler/query/shares.h"
#include "runtime/decision/parts.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

unsigned orders_of(Operator op) {
  return (is_ordered(op, std::strong_ordering::less) ? Kernel::kLess : 0) |
         (is_ordered(op, std::strong_ordering::equal) ? Kernel::kEqual : 0) |
         (is_ordered(op, std::strong_ordering::greater) ? Kernel::kGreater : 0);
}

Range spanning(Operand a, Operand b) {
  return a.range.end <= b.range.begin ? Range{a.range.begin, b.range.end} : a.range;
}

[[noreturn]] void refuse_identity(Range range) {
  fail("undecided", range, "mkc cannot decide whether these two are the same",
       "they agree wherever it has evaluated them, but that is no proof");
}

/// Whether an open condition that has been decided is proved to hold somewhere.
bool is_possible(const ClosedForm& condition, const Domain& domain) {
  const std::vector<ClosedForm> variables = closed_variables(condition.field());
  const bool is_solved = variables.size() == 1 && !condition.has_kernel([&](const Kernel& own) {
    return own.head == Kernel::Head::Compare &&
           (own.arguments[0] != variables[0] || has_parameter(own.arguments[1]));
  });
  return is_solved || vanishes(condition, domain) == false;
}

/// `condition`, where each logarithm and square root in `value` is real.
ClosedForm where_real(const ClosedForm& value, ClosedForm condition) {
  // In a formula in time, complex terms have a real sum.
  const bool has_modes = value.has_kernel(
      [](const Kernel& own) { return own.head >= Kernel::Head::Exp && own.head <= Kernel::Head::RootSum; });
  for (const ClosedTerm& term : value.terms()) {
    for (const KernelPower& power : term.kernels) {
      const bool is_root = power->head == Kernel::Head::Sqrt && !has_modes;
      if ((!is_root && power->head != Kernel::Head::Log) || !has_parameter(power->arguments[0])) continue;
      condition = closed::both(
          closed::compare(power->arguments[0], 0, Kernel::kGreater | (is_root ? Kernel::kEqual : 0)),
          condition);
    }
  }
  return condition;
}

}  // namespace

AnswerValue QueryEvaluator::compared(Operand operand) {
  const Formula* formula = operand.value.formula();
  const Formulas& formulas = interpreter_.arithmetic().formulas();
  const bool has_answer = formula != nullptr && formulas[*formula].has_answer;
  if (context_.is_in_state && !has_answer && formula != nullptr &&
      !formulas.is_time(formulas[*formula].parameter))
    interpreter_.arithmetic().parameter_free(operand, "a condition");
  AnswerValue found = pending_.value_of(operand);
  if (found.value.field() && found.value.field()->narrower())
    fail("wrong-kind", operand.range,
         "the roots of a `rootsum` need not be real, so they cannot be compared");
  return found;
}

void QueryEvaluator::require_number(const AnswerValue& found, Range range, std::string_view role) const {
  if (!has_parameter(found.value)) return;
  fail(
      "depends-on-parameter", range,
      fmt::format("{} may not depend on the parameter `{}`", role, parameters_in(found.value)[0]),
      fmt::format("it is {}; {}", excerpt(context_.instance->text_of(found.value)),
                  context_.instance == &instances_.first() ? "give the parameters values with --at"
                                                           : "`diff` and `limit` keep their parameter open"));
}

void QueryEvaluator::doubt(Diagnostic warning) {
  ++guesses_;
  if (doubts_.empty() || doubts_.back().range != warning.range) doubts_.push_back(std::move(warning));
}

Value QueryEvaluator::value_of_condition(const ClosedForm& condition) {
  // `solve` needs its equations as they are.
  const auto is_equation = [](const Kernel& own) { return own.orders == Kernel::kEqual; };
  const bool is_kept = context_.is_solving && !context_.is_in_state && condition.has_kernel(is_equation);
  const ClosedForm plain = is_kept ? condition : context_.instance->decided(condition);
  if (plain.is_number()) return Value(!plain.is_zero());
  AnswerValue found{.value = plain, .is_condition = true};
  // Under an assumed sum it is written as it was decided, since the homogeneous form is longer.
  ChainInstance& instance = *context_.instance;
  if (const Parameters& parameters = instance.program().parameters;
      parameters.assumed && plain.field() == parameters.field) {
    found.terms = std::make_shared<std::vector<ClosedForm>>(
        1, Shares(instance, instance.domain(), condition).reduced(plain));
  }
  return pending_.add(ValueOrLaw{{found}});
}

AnswerValue QueryEvaluator::condition_of(Operand operand) {
  if (const bool* truth = operand.value.truth()) return {.value = *truth ? 1 : 0, .is_condition = true};
  const Formula* formula = operand.value.formula();
  if (formula != nullptr && interpreter_.arithmetic().formulas()[*formula].has_answer) {
    if (AnswerValue found = pending_.value_of(operand); found.is_condition) return found;
  }
  return {interpreter_.arithmetic().truth(
              {interpreter_.arithmetic().parameter_free(operand, "a condition"), operand.range})
              ? 1
              : 0};
}

void QueryEvaluator::refuse_open(Operand condition) {
  const AnswerValue found = condition_of(condition);
  require_number(found, condition.range, "a condition on a state, or one that selects,");
  fail("undecided", condition.range, "mkc cannot decide whether this holds");
}

std::optional<std::strong_ordering> QueryEvaluator::order_of_numbers(const AnswerValue& left,
                                                                     const AnswerValue& right) {
  if (left.infinite != 0 || right.infinite != 0) return left.infinite <=> right.infinite;
  if (left.is_exact() && right.is_exact()) {
    const ClosedForm gap = left.value - right.value;
    if (has_parameter(gap)) return {};
    if (const int sign = context_.instance->sign_of(gap); sign != 0 || gap.is_zero()) return sign <=> 0;
    if (vanishes(gap, context_.instance->domain()) == true) return std::strong_ordering::equal;
    return {};
  }
  const auto [first, second] = as_balls(left, right);
  const Ball gap = first - second;
  if (gap.sign() != 0 || gap.is_zero()) return gap.sign() <=> 0;
  return {};
}

Value QueryEvaluator::compare(Operator op, Operand a, Operand b) {
  const Range range = spanning(a, b);
  const Formulas& formulas = interpreter_.arithmetic().formulas();
  const std::array sides{compared(a), compared(b)};
  if (a.value.formula() != nullptr && b.value.formula() != nullptr &&
      *a.value.formula() == *b.value.formula())
    return Value(is_ordered(op, std::strong_ordering::equal));
  const auto is_about_times = [&](const Value& side) {
    return side.formula() == nullptr ||
           (!formulas[*side.formula()].has_answer && formulas.is_time(formulas[*side.formula()].parameter));
  };
  // Outside `solve`, an equation asks whether two functions are the same, but `t == 0` picks a time.
  const bool is_identity = (op == Operator::Equal || op == Operator::NotEqual) && !context_.is_solving &&
                           !(is_about_times(a.value) && is_about_times(b.value));
  // Two functions are the same unless they differ somewhere.
  const Operator asked = is_identity ? Operator::NotEqual : op;
  const bool has_cases = sides[0].cases() != nullptr || sides[1].cases() != nullptr;
  const auto in_one_case = [&](std::span<const AnswerValue> own) -> AnswerValue {
    std::optional<std::strong_ordering> order = order_of_numbers(own[0], own[1]);
    if (!order && (own[0].ball || own[1].ball)) {
      doubt(warning("too-close", range, "floats cannot tell these values apart, so they count as equal",
                    context_.instance->in_floats() ? "without --float they are compared exactly" : ""));
      order = std::strong_ordering::equal;
    }
    if (order) return {.value = is_ordered(asked, *order) ? 1 : 0, .is_condition = true};
    const ClosedForm gap = own[0].value - own[1].value;
    if (!has_parameter(gap)) refuse_identity(range);
    if (is_identity) {
      const std::optional<bool> is_zero =
          gap.is_rational() ? gap.is_zero() : vanishes(gap, context_.instance->domain());
      // They may differ only outside the case at hand.
      if (is_zero && (*is_zero || !has_cases)) return {.value = *is_zero ? 0 : 1, .is_condition = true};
      if (!has_cases && !branches_of(gap)) refuse_identity(range);
    }
    const ClosedForm holds = closed::compare(own[0].value, own[1].value, orders_of(asked));
    return {.value = is_identity ? holds : where_real(gap, holds), .is_condition = true};
  };
  return placed(range, [&] {
    const ClosedForm condition = in_each_case(sides, in_one_case).value;
    if (!is_identity) return value_of_condition(condition);
    const ClosedForm differs = context_.instance->decided(condition);
    if (!differs.is_number() && !is_possible(differs, context_.instance->domain())) refuse_identity(range);
    return Value(differs.is_zero() == (op == Operator::Equal));
  });
}

Value QueryEvaluator::logic(Instruction instruction, std::span<const Operand> operands) {
  return placed(operands[0].range, [&] {
    const ClosedForm first = condition_of(operands[0]).value;
    if (instruction == Instruction::Not) return value_of_condition(closed::negation(first));
    if (instruction != Instruction::Conditional) {
      std::vector<ClosedForm> parts;
      for (const Operand& operand : operands) parts.push_back(condition_of(operand).value);
      return value_of_condition(
          closed::junction(instruction == Instruction::And ? Kernel::Head::And : Kernel::Head::Or, parts));
    }
    std::vector<AnswerValue> branches;
    for (const Operand& branch : operands.subspan(1)) {
      const Value& number =
          interpreter_.arithmetic().number_or_formula(branch, "a case of a condition on parameters");
      branches.push_back(branch.value.truth() != nullptr ? condition_of(branch)
                                                         : pending_.value_of({number, branch.range}));
    }
    const AnswerValue whole = by_cases(first, branches[0], branches[1]);
    return whole.is_condition ? value_of_condition(whole.value) : pending_.add(ValueOrLaw{{whole}});
  });
}

Value QueryEvaluator::extreme(Operand a, Operand b, bool is_greatest) {
  const std::array sides{compared(a), compared(b)};
  return placed(a.range, [&] {
    const auto chosen = [&](std::span<const AnswerValue> own) -> std::optional<std::size_t> {
      const std::optional<std::strong_ordering> sure = order_of_numbers(own[0], own[1]);
      return sure ? std::optional<std::size_t>(is_greatest ? std::is_lt(*sure) : std::is_gt(*sure))
                  : std::nullopt;
    };
    if (const std::optional<std::size_t> side =
            sides[0].cases() != nullptr || sides[1].cases() != nullptr ? std::nullopt : chosen(sides))
      return *side == 0 ? a.value : b.value;
    return pending_.add(ValueOrLaw{{in_each_case(sides, [&](std::span<const AnswerValue> own) {
      if (const std::optional<std::size_t> side = chosen(own)) return own[*side];
      if (own[0].is_exact() && own[1].is_exact()) {
        const bool is_size = is_greatest && (own[0].value + own[1].value).is_zero();
        return AnswerValue{context_.instance->simplified(
            is_size ? closed::abs(own[0].value)
                    : closed::extreme({own[0].value, own[1].value}, is_greatest))};
      }
      const auto [first, second] = as_balls(own[0], own[1]);
      return AnswerValue::of(is_greatest ? max(first, second) : min(first, second));
    })}});
  });
}

Value QueryEvaluator::remainder(Operand a, const Rational& /*divisor*/) {
  throw Irregular(a.range, kCounterInQuestion);
}

Rational QueryEvaluator::rounded_down(Operand operand) {
  AnswerValue found = compared(operand);
  require_number(found, operand.range, "what is rounded");
  if (found.infinite != 0) fail("undefined", operand.range, "`inf` cannot be rounded");
  if (found.number() != nullptr) return found.number()->floor();
  const Ball rough = placed(operand.range, [&] { return found.as_ball(Ball::kLeastBits); });
  const std::uint64_t bits = work_units(std::max(rough.log2_size(), 0.0));
  check_digits(compiled_.budget, bits);
  const Ball ball = found.as_ball(Ball::kLeastBits + static_cast<std::int64_t>(bits));
  Rational highest = ball.upper().floor().to_rational();
  if (ball.lower().floor() == ball.upper().floor()) return highest;
  if (found.is_exact()) {
    const std::optional<std::strong_ordering> order = order_of_numbers(found, {highest});
    if (!order) fail("undecided", operand.range, "mkc cannot decide whether this is an integer");
    return std::is_lt(*order) ? highest - 1 : highest;
  }
  doubt(warning("too-close", operand.range, "floats cannot tell this from an integer, so it counts as one",
                "without --float it is rounded exactly"));
  return highest;
}

}  // namespace mkc
