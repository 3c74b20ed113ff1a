// The part of the QueryEvaluator for what needs no start: the figures of `mixing`, and the roots of
// polynomials.

#include <fmt/format.h>

#include <algorithm>

#include "compiler/analysis/figure_formulas.h"
#include "compiler/analysis/figures.h"
#include "compiler/analysis/tau.h"
#include "compiler/analysis/time_formula.h"
#include "compiler/query/query_evaluator.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/substitution.h"
#include "runtime/markov/transient.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

AnswerValue answer_of_figure(const Scalar& figure) {
  return is_float(figure) ? AnswerValue::of(std::get<Ball>(figure))
                          : AnswerValue{std::get<RationalFunction>(figure)};
}

template <class Number>
AnswerValue tail_by_steps(Analysis& analysis, const Rational& time, Precision precision) {
  const WeightedGraph walk = stopped_walk(analysis);
  Snapshot<Number> outside{time};
  for (Vertex element = 0; element + 1 < walk.size(); ++element)
    outside.reward.emplace_back(element, precision.number<Number>(1));
  return AnswerValue::of(means_at({walk, Time::Discrete, {}, {&kRoot, 1}, precision, analysis.budget()},
                                  std::span<const Snapshot<Number>>(&outside, 1))[0][0]);
}

}  // namespace

Value QueryEvaluator::figure(Question question, const Code& code) {
  const std::string_view name = describe(question).name;
  if (context_.given != nullptr)
    fail("not-defined", code.range,
         fmt::format("`{}` is about the whole chain, so it cannot stand inside `given`", name));
  ChainInstance& instance = *context_.instance;
  const AnswerValue time = code.operands.empty() ? AnswerValue() : amount_of(question, code.operands[0]);
  if (time.ball) fail("wrong-kind", code.operands[0].range, "this time must be exact");
  if (instance.in_floats()) check_number_for_floats(time.value);
  const std::tuple key(&instance, question, time.value.hash());
  for (auto [known, end] = figures_.equal_range(key); known != end; ++known) {
    if (known->second.first == time.value) return known->second.second;
  }
  Analysis& analysis = instance.analysis();
  compiled_.budget.plan().begin_part([&] { return fmt::format("For `{}`", name); });
  const bool is_of_tau = question == Question::Tail || question == Question::ExpectedTau;
  if (const std::optional<std::string> obstacle = is_of_tau                   ? obstacle_to_tau(analysis)
                                                  : question == Question::Gap ? std::nullopt
                                                                              : obstacle_to_mixing(analysis))
    fail("not-defined", code.range, fmt::format("there is no `{}` here: {}", name, *obstacle));
  const Floats floats = instance.in_floats() ? Floats(solver_.precision) : std::nullopt;
  const bool is_numeric = analysis.chain().transitions.is_numeric();
  const auto find = [&]() -> AnswerValue {
    if (question == Question::ExpectedTau) return answer_of_figure(expected_tau(analysis, floats));
    if (question == Question::Tail) {
      if (time.number() == nullptr)
        return {instance.simplified(tail_formula(analysis, time.value, analysis.parameters().field))};
      return floats ? tail_by_steps<Ball>(analysis, *time.number(), *floats)
                    : tail_by_steps<RationalFunction>(analysis, *time.number(), {});
    }
    if (question == Question::Gap) {
      if (const std::optional<ClosedForm> gap = floats ? std::nullopt : gap_formula(analysis))
        return {instance.simplified(*gap)};
      if (const std::optional<std::string> obstacle = obstacle_to_gap(analysis))
        fail("not-defined", code.range, *obstacle);
      if (const std::optional<Scalar> gap = spectral_gap(analysis, solver_.precision))
        return answer_of_figure(*gap);
      fail("not-defined", code.range, "mkc finds no spectral gap here", "`mkc spectrum` says why");
    }
    const Gauge gauge = question == Question::Distance ? Gauge::TotalVariation : Gauge::Separation;
    if (is_numeric && time.number() != nullptr && (floats || analysis.chain().time == Time::Discrete))
      return answer_of_figure(distance_at(analysis, gauge, *time.number(), floats));
    return {instance.simplified(distance_formula(analysis, gauge, time.value))};
  };
  const Value value = pending_.add(ValueOrLaw{{compiled_.timings("solve", find)}});
  figures_.insert({key, {time.value, value}});
  return value;
}

Value QueryEvaluator::over_roots(Question question, const Code& code) {
  const FieldPointer& wide =
      wider(bound_field_ ? bound_field_ : context_.instance->program().parameters.field);
  const auto exact = [&](const Code& written) {
    const Value value = interpreter_.run(written);
    const AnswerValue found = pending_.value_of(
        {interpreter_.arithmetic().number_or_formula({value, written.range}, "this"), written.range});
    if (found.ball || found.infinite != 0 || found.cases() != nullptr)
      fail("wrong-kind", written.range, "this must be an exact, finite formula");
    return found.value.in(wide);
  };
  const Scoped inside(bound_field_, wide);
  interpreter_.set_slot(code.operands[0].index, pending_.add(ValueOrLaw{{{last_variable(wide)}}}));
  const ClosedForm polynomial = exact(code.operands[1]);
  const ClosedForm last = exact(code.operands[2]);
  if (!polynomial.is_rational() || !factors_in(polynomial.rational(), last_of(wide), true).empty() ||
      degree_in(polynomial.rational(), last_of(wide)) == 0)
    fail("wrong-kind", code.operands[1].range,
         "this must be a polynomial in the first argument, with rational coefficients");
  if (question == Question::RootSum)
    return pending_.add(ValueOrLaw{{{closed::root_sum(polynomial.rational(), last, wide)}}});

  std::vector<Rational> coefficients;
  for (const RationalFunction& coefficient : coefficients_of(polynomial.rational(), wide)) {
    require_number({coefficient}, code.operands[1].range, "the polynomial of a `root`");
    coefficients.push_back(coefficient.coefficient());
  }
  const std::vector<Algebraic> roots = Algebraic::real_roots(coefficients, compiled_.budget);
  const std::int64_t place = last.is_number() ? last.rational().coefficient().to_int64().value_or(0) : 0;
  if (place < 1 || place > std::ssize(roots)) {
    fail("index-out-of-range", code.operands[2].range,
         fmt::format("this must count to one of the polynomial's {}", counted(roots.size(), "real root")),
         "they count from 1, from the left");
  }
  return pending_.add(ValueOrLaw{{{closed::number(roots[place - 1], wide->narrower())}}});
}

}  // namespace mkc
