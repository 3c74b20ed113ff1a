// The part of the QueryEvaluator that answers `maximum`, `minimum`, `argmax` and `argmin`. It opens the
// parameters, whatever --at and --float say, and works on the formula.

#include <fmt/format.h>

#include <algorithm>

#include "compiler/query/query_evaluator.h"
#include "runtime/decision/box.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

Place as_place(const AnswerValue& value) {
  return value.ball ? Place(*value.ball) : Place(value.form());
}

/// Whether `test` holds of a function that the domain is made of.
bool has_condition(const Domain& domain, const std::function<bool(const RationalFunction&)>& test) {
  return std::ranges::any_of(domain.conditions(), test) || Constraint::all(domain.assumptions()).has(test);
}

[[noreturn]] void fail_open_optimum(Range range, std::string message, std::string hint) {
  throw InputError({Severity::Limit, "unsolved", range, std::move(message), std::move(hint)});
}

/// Fails unless `moving` can be searched box by box.
void check_region(const ClosedForm& value, std::span<const FactorId> moving, const Domain& domain,
                  Range range) {
  const FieldPointer& field = value.field();
  for (const FactorId id : moving) {
    const std::string& name = field->variables()[id];
    if (Axis(field, id, domain).is_whole)
      fail_open_optimum(
          range, fmt::format("`{}` counts steps, so it cannot be searched beside other parameters", name),
          "fix it with --at, or ask for it alone");
    for (const int side : {-1, 1}) {
      if (bound_of(RationalFunction::variable(field, id), side, domain)) continue;
      fail("unbounded-domain", range,
           fmt::format("an optimum over several parameters needs a bounded domain, but `{}` has no {} bound",
                       name, side < 0 ? "lower" : "upper"),
           fmt::format("give it one with `assume`, as in --assume \"{} {}\"", name,
                       side < 0 ? ">= -10" : "<= 10"));
    }
  }
  for (FactorId other = 0; field->is_variable(other); ++other) {
    const auto joins = [&](const RationalFunction& own) {
      return mentions(own, other) &&
             std::ranges::any_of(moving, [&](FactorId id) { return mentions(own, id); });
    };
    if (std::ranges::count(moving, other) > 0 || (!mentions(value, other) && !has_condition(domain, joins)))
      continue;
    const std::string& name = field->variables()[other];
    fail_open_optimum(
        range, fmt::format("an optimum over several parameters is a number, but `{}` is open too", name),
        fmt::format("fix `{}` with --at, or add it to the list", name));
  }
}

}  // namespace

Value QueryEvaluator::optimum(Question question, const Code& code) {
  const Code& asked = code.operands[0];
  const Code& target = code.operands[1];
  const bool has_range = code.operands.size() > 3;
  refuse_answers(code.operands.back(), question);
  if (const std::string constant = constant_named(code, target);
      !constant.empty() && target.constant.formula() == nullptr && target.constant.list() == nullptr &&
      has_range)
    return optimum_over_constant(question, constant, code);
  const Value over = interpreter_.run(target);
  if (over.list() != nullptr && has_range)
    fail("argument-count", code.range, "a range is for one parameter", "bound several with `assume`");
  const std::vector<Value> items = over.list() != nullptr ? over.list()->items : std::vector{over};
  if (items.empty()) fail("not-a-parameter", target.range, "this list has no parameter to optimise over");
  const std::vector<std::string>& declared = interpreter_.arithmetic().formulas().parameters();
  ChainInstance& outer = *context_.instance;
  ChainInstance* opened = &outer;
  std::vector<std::uint32_t> parameters;
  for (const Value& item : items) {
    const std::uint32_t own = parameter_of(
        item, code, target.range, "an integer constant needs a range, and --param opens any as a parameter");
    if (std::ranges::count(parameters, own) > 0)
      fail("duplicate-name", target.range, fmt::format("`{}` is in this list twice", declared[own]));
    opened = &instances_.opened(*opened, parameters.emplace_back(own), false);
  }
  ChainInstance& inner = *opened;
  std::vector<Variation> variations;
  std::vector<FactorId> variables;
  for (const std::uint32_t own : parameters)
    variables.push_back(
        variations.emplace_back(outer, inner, declared[own], declared, code.range).variable());

  std::optional<Stretch> range;
  if (has_range) {
    const auto end = [&](const Code& written) {
      const AnswerValue found =
          by_names(evaluated(written, "an end of the range"), outer, inner, written.range);
      if (found.cases() != nullptr || mentions(found.value, variables[0]))
        fail("wrong-kind", written.range,
             fmt::format("an end of the range must be one value, without `{}`", declared[parameters[0]]));
      return as_place(found);
    };
    range = {end(code.operands[2]), end(code.operands[3])};
    range->has_low = range->low.infinite() == 0;
    range->has_high = range->high.infinite() == 0;
  }

  const QuestionContext there = context_in(inner, code.range);
  const Value found = [&] {
    const Scoped inside(context_, there);
    return interpreter_.run(asked);
  }();
  const FieldPointer& field = inner.program().parameters.field;
  const OptimumGoal goal{question == Question::Maximum || question == Question::Argmax,
                         question == Question::Argmax || question == Question::Argmin, outer.in_floats(),
                         static_cast<std::int64_t>(solver_.precision.bits) + 2};
  const auto answer_at = [&](const Place& place) {
    if (place.ball) return value_of_answer(AnswerValue::of(*place.ball));
    return value_of_answer(
        AnswerValue::of(place.infinite() != 0 ? place.value : variations[0].in_outer(place.value.in(field))));
  };
  return mapped(found, [&](const Value& item) {
    const AnswerValue answer = [&] {
      const Scoped inside(context_, there);
      return pending_.value_of(
          {interpreter_.arithmetic().number_or_formula({item, asked.range}, "what is optimised"),
           asked.range});
    }();
    if (answer.ball) fail("no-value", asked.range, "this answer is known only as a float, so it cannot vary");
    const FreeShares shares(inner, variables);
    const Domain& domain = shares.domain();
    const ClosedForm value = shares(inner.simplified(answer.form()));
    std::vector<FactorId> moving;
    for (const FactorId id : variables) {
      if (!mentions(shares(RationalFunction::variable(field, id)), id)) continue;
      moving.push_back(id);
      if (mentions(value, id) || has_condition(domain, [&](const auto& own) { return mentions(own, id); }))
        continue;
      fail("not-a-parameter", target.range,
           fmt::format("neither the chain nor this question depends on `{}`", field->variables()[id]));
    }
    if (moving.empty())
      fail("not-a-parameter", target.range,
           "this cannot vary, since the probabilities sum to 1 at only one value");
    std::vector<Place> places;
    try {
      if (moving.size() > 1) {
        check_region(value, moving, domain, code.range);
        places = answer.infinite != 0 && !goal.wants_place
                     ? std::vector{as_place(answer)}
                     : optimum_in(value, BoxRegion(field, moving, domain), goal);
      } else {
        Axis axis(field, moving[0], domain);
        axis.bits = std::max(axis.bits, goal.bits + 16);
        const std::optional<Place> best = optimum_along(value, axis, domain, range, goal);
        if (!best)
          fail("empty-range", code.range,
               fmt::format("no `{}` in {} gives this a value", field->variables()[moving[0]],
                           has_range ? "both this range and the domain" : "the domain"));
        places = {*best};
        for (const RationalFunction& time : domain.times().variables) {
          const FactorId id = time.powers()[0].factor;
          if (id != moving[0] && mentions(value, id) && domain.sign(time) == 0)
            pending_.note(fmt::format("the formula holds where {} is positive", field->variables()[id]));
        }
      }
    } catch (const NoValue& failure) {
      fail_open_optimum(code.range, failure.what(), failure.hint);
    }
    if (!goal.wants_place || over.list() == nullptr) return answer_at(places[0]);
    std::vector<Value> coordinates;
    for (const Place& place : places) coordinates.push_back(answer_at(place));
    if (moving.size() == variables.size()) return Value(std::move(coordinates));
    // One term of a sum takes what the others leave.
    const std::size_t last = std::ranges::mismatch(variables, moving).in1 - variables.begin();
    const RationalFunction left = shares(RationalFunction::variable(field, variables[last])).rational();
    std::vector<AnswerValue> terms{{RationalPoint(std::vector<Rational>(field->variables().size()))(left)}};
    for (std::size_t i = 0; i < moving.size(); ++i)
      terms.push_back(AnswerValue{derivative(left, moving[i])} *
                      pending_.value_of({coordinates[i], code.range}));
    coordinates.insert(coordinates.begin() + static_cast<std::ptrdiff_t>(last), value_of_answer(sum(terms)));
    return Value(std::move(coordinates));
  });
}

}  // namespace mkc
