// The part of the QueryEvaluator that answers `at`. A parameter gets its value in another instance of the
// chain, and a constant in another compilation, which has an evaluator of its own. Results come back by the
// names of their parameters.

#include <fmt/format.h>

#include <algorithm>

#include "compiler/program/kept_syntax.h"
#include "compiler/query/query_evaluator.h"
#include "compiler/syntax/parse.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// `value` where its one parameter `name` lies in `point`.
AnswerValue enclosed_at(const ClosedForm& value, const std::string& name, const Ball& point, Range range,
                        Budget& budget) {
  if (parameters_in(value).size() > 1)
    fail("depends-on-parameter", range, "this value is a float, so the other parameters need values too",
         "give them with --at");
  const Enclosure found = enclose(spelled(value), {{name, point}}, point.bits(), budget);
  if (found.kind == Enclosure::Kind::Finite) return AnswerValue::of(found.ball);
  if (found.kind == Enclosure::Kind::Infinite) return AnswerValue::infinity(found.ball.sign());
  if (found.kind == Enclosure::Kind::Undefined) throw NoValue("this has no real value there");
  throw TooFewDigits(error("no-value", range, "floats cannot tell whether this has a value there"));
}

bool is_met(const Constraint& constraint, const std::function<bool(const Constraint&)>& holds) {
  if (constraint.is_sign()) return holds(constraint);
  const auto is_part_met = [&](const Constraint& part) { return is_met(part, holds); };
  return constraint.kind == Constraint::Kind::All ? std::ranges::all_of(constraint.parts, is_part_met)
                                                  : std::ranges::any_of(constraint.parts, is_part_met);
}

}  // namespace

std::string QueryEvaluator::constant_named(const Code& question, const Code& target) {
  std::string name = question.operands.back().kept->target;
  if (target.instruction == Instruction::Member && !target.has_list) {
    name = target.stem;
    for (const Code& subscript : target.operands)
      append_subscript(name, interpreter_.arithmetic().state({interpreter_.run(subscript), subscript.range},
                                                             "a subscript"));
  }
  const Symbol* symbol = compiled_.program.environment->names.find(name);
  return symbol != nullptr && symbol->role == Role::Constant ? name : "";
}

std::uint32_t QueryEvaluator::parameter_of(const Value& value, const Code& question, Range range,
                                           const char* hint) {
  if (const std::optional<std::uint32_t> found = interpreter_.arithmetic().formulas().as_parameter(value))
    return *found;
  fail("not-a-parameter", range, fmt::format("`{}` needs a parameter here", kQuestions[question.index].name),
       hint);
}

Value QueryEvaluator::at(const Code& code) {
  const Code& target = code.operands[0];
  const Code& asked = code.operands[2];
  const Range range = code.operands[1].range;
  const std::string constant = constant_named(code, target);
  const std::uint32_t parameter = constant.empty() ? parameter_of(interpreter_.run(target), code,
                                                                  target.range, "or the name of a constant")
                                                   : 0;
  refuse_answers(code.operands.back(), Question::At);
  const Value given = interpreter_.run(code.operands[1]);
  if (!constant.empty() && given.formula() == nullptr) {
    const auto exact = [&](const Value& item) {
      if (item.formula() == nullptr) return item;
      const AnswerValue found = pending_.value_of({item, range});
      if (found.number() == nullptr) fail("wrong-kind", range, "the numbers in this list must be rational");
      return Value(*found.number());
    };
    return at_constant(constant, mapped(given, exact), {}, code);
  }
  const auto with = [&](const AnswerValue& value) {
    if (value.infinite != 0)
      fail("wrong-kind", range, "this value must be finite", "`limit(Q, p, inf)` lets a parameter grow");
    if (constant.empty()) return at_parameter(parameter, value, asked, range);
    return at_constant(constant,
                       value.number() != nullptr ? std::optional(Value(*value.number())) : std::nullopt,
                       value, code);
  };
  const AnswerValue value =
      pending_.value_of({interpreter_.arithmetic().number_or_formula({given, range}, "this value"), range});
  if (value.cases() == nullptr) return with(value);
  return value_of_answer(in_each_case({&value, 1}, [&](std::span<const AnswerValue> own) {
    const Value found = with(own[0]);
    if (found.truth() != nullptr) return condition_of({found, asked.range});
    return pending_.value_of(
        {interpreter_.arithmetic().number_or_formula({found, asked.range}, "an answer by cases"),
         asked.range});
  }));
}

Value QueryEvaluator::value_of_answer(const AnswerValue& answer) {
  return answer.is_condition ? value_of_condition(answer.value) : pending_.add(ValueOrLaw{{answer}});
}

Value QueryEvaluator::brought_back(const Value& value, QueryEvaluator& source, const QuestionContext& inner,
                                   const Change& change, Range range) {
  if (const List* list = value.list()) {
    std::vector<Value> items;
    for (const Value& item : list->items) items.push_back(brought_back(item, source, inner, change, range));
    const bool keeps_keys =
        list->keys && (&source == this || std::ranges::none_of(*list->keys, &Value::find_formula));
    if (!keeps_keys) return Value(std::move(items));
    // A key only labels its row, so it need be no state here.
    auto keys = std::make_shared<std::vector<Value>>();
    for (const Value& key : *list->keys) {
      keys->push_back(mapped(key, [&](const Value& part) {
        if (part.named_state() == nullptr || &source == this) return part;
        return Value(
            NamedState{&compiled_.program.environment->labels.emplace_back(*part.named_state()->name),
                       part.named_state()->order});
      }));
    }
    return {std::move(items), std::move(keys)};
  }
  if (value.formula() == nullptr) return &source == this ? value : adopted(value, source, range);
  ValueOrLaw found = [&] {
    const Scoped inside(source.context_, inner);
    return source.outcome({value, range});
  }();
  for (AnswerValue& answer : found.values) answer = change(answer);
  return found.labels ? pending_.add(std::move(found)) : value_of_answer(found.values[0]);
}

Value QueryEvaluator::at_parameter(std::uint32_t parameter, const AnswerValue& value, const Code& asked,
                                   Range range) {
  ChainInstance& outer = *context_.instance;
  const std::string name = interpreter_.arithmetic().formulas().parameters()[parameter];
  const RationalFunction plain = outer.program().parameters.simplified(value.value.rational());
  if (value.ball || !value.value.is_rational() || std::ranges::count(parameters_in(plain), name) > 0)
    return at_by_formula(parameter, value, asked, range);
  const std::string text = to_string(plain);
  std::vector<Binding> values = outer.values();
  std::erase_if(values, [&](const Binding& own) { return own.name == name; });
  const std::size_t others = values.size();
  try {
    // The other terms of a sum must give way.
    if (others > 0) values = instances_.opened(outer, parameter, false).values();
  } catch (const InputError&) {
    // The sum holds only with numbers, so they all stay.
  }
  const bool has_freed = values.size() < others;
  values.push_back({name, parse_value(text, compiled_.budget).value()});
  ChainInstance* inner = nullptr;
  const auto refusal = [&](const std::exception& cause) {
    return InputError(error("outside-domain", range,
                            fmt::format("`{}` cannot be {}: {}", name, excerpt(text), cause.what())));
  };
  try {
    inner = &instances_.with(std::move(values), outer.in_floats());
  } catch (const InputError& failure) {
    if (failure.diagnostic.severity == Severity::Limit) throw;
    throw refusal(failure);
  } catch (const UsageError& failure) {
    throw refusal(failure);
  }
  if (has_freed && inner->program().parameters.names().size() > outer.program().parameters.names().size())
    return at_by_formula(parameter, value, asked, range);
  const QuestionContext there = context_in(*inner, range);
  const Value found = [&] {
    const Scoped inside(context_, there);
    return interpreter_.run(asked);
  }();
  const auto change = [&](const AnswerValue& answer) {
    AnswerValue result = by_names(answer, *inner, outer, asked.range);
    const Parameters& own = outer.program().parameters;
    const auto id = static_cast<FactorId>(std::ranges::find(own.names(), name) - own.names().begin());
    if (!own.assumed || !plain.is_number() || id >= own.names().size() || !mentions(own.assumed->total, id) ||
        result.ball || result.infinite != 0)
      return result;
    // The other terms of the sum keep their proportions.
    result.value = substituted(FreeShares(outer, std::span(&id, 1))(result.value), id, plain);
    result.terms = nullptr;
    return result;
  };
  return brought_back(found, *this, there, change, asked.range);
}

Value QueryEvaluator::at_by_formula(std::uint32_t parameter, const AnswerValue& value, const Code& asked,
                                    Range range) {
  ChainInstance& outer = *context_.instance;
  ChainInstance& inner = instances_.opened(outer, parameter, false);
  const std::vector<std::string>& declared = interpreter_.arithmetic().formulas().parameters();
  const std::string name = declared[parameter];
  const Variation variation(outer, inner, name, declared, range);
  const FactorId variable = variation.variable();
  const AnswerValue point = by_names(value, outer, inner, range);
  const QuestionContext there = context_in(inner, range);
  const Value found = [&] {
    const Scoped inside(context_, there);
    return interpreter_.run(asked);
  }();
  const auto put_in = [&](const ClosedForm& form) {
    if (!mentions(form, variable)) return AnswerValue::of(variation.in_outer(form));
    if (point.ball) return enclosed_at(form, name, *point.ball, range, compiled_.budget);
    return AnswerValue::of(variation.in_outer(substituted(form, variable, point.value)));
  };
  // The domain is known best once the answer is.
  std::optional<FreeShares> shares;
  const auto check_place = [&] {
    const Domain& domain = shares.emplace(inner, std::span(&variable, 1)).domain();
    const RationalFunction own = RationalFunction::variable(inner.program().parameters.field, variable);
    if (domain.is_time(own) && domain.times().are_whole && !has_parameter(point.value))
      fail("outside-domain", range, fmt::format("`{}` counts steps, so it must be a whole number", name));
    const auto may_hold = [&](const Constraint& sign) {
      const RationalFunction& weight = sign.value;
      if (!mentions(weight, variable) || (point.ball && parameters_in(weight).size() > 1)) return true;
      const AnswerValue own = put_in(weight);
      const int side = own.ball ? own.ball->sign() : outer.sign_of(own.value);
      if (side != 0 || has_parameter(own.value)) return side >= 0;
      if (sign.kind == Constraint::Kind::NotNegative) return true;
      const Diagnostic fault = error(
          "outside-domain", range, fmt::format("this value of `{}` may lie on the edge of the domain", name),
          "only a rational value can be put there");
      own.ball ? throw TooFewDigits(fault) : throw InputError(fault);
    };
    Constraint all = Constraint::all(domain.assumptions());
    for (const RationalFunction& weight : domain.conditions())
      all.parts.push_back(Constraint::positive(weight));
    for (const RationalFunction& time : domain.times().variables)
      all.parts.push_back(Constraint::not_negative(time));
    if (!is_met(all, may_hold))
      fail("outside-domain", range, fmt::format("this value of `{}` lies outside the domain", name),
           "the weights must be positive there, and what is assumed must hold");
  };
  const auto change = [&](const AnswerValue& answer) {
    if (!shares) check_place();
    if (answer.ball || answer.infinite != 0) return answer;
    AnswerValue result = put_in((*shares)(answer.value));
    if (answer.is_condition && result.ball) {
      doubt(warning("too-close", range, "floats cannot tell whether the condition holds at this value",
                    outer.in_floats() ? "without --float it is decided exactly" : ""));
      result = {};
    }
    result.is_condition = answer.is_condition;
    return result;
  };
  const Value result = brought_back(found, *this, there, change, asked.range);
  if (!shares) check_place();
  return result;
}

}  // namespace mkc
