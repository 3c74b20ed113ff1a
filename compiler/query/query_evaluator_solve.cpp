// The part of the QueryEvaluator that solves conditions for a parameter.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/query/exact_scalar.h"
#include "compiler/query/query_evaluator.h"
#include "compiler/query/shares.h"
#include "runtime/decision/conditions.h"
#include "runtime/decision/parts.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"
#include "runtime/support/scoped.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// It goes by what is written, since an equation without solutions comes to `false`. A function that calls
/// itself is what its other cases are.
bool is_equation(const Code& code, const Interpreter& interpreter, std::map<FunctionId, bool>& known) {
  const auto is_one = [&](const Code& part) { return is_equation(part, interpreter, known); };
  switch (code.instruction) {
    case Instruction::Comparison:
      return std::ranges::count(code.operands, Operator::Equal, &Code::joiner) > 0;
    case Instruction::And: return std::ranges::any_of(code.operands, is_one);
    case Instruction::Or: return std::ranges::all_of(code.operands, is_one);
    case Instruction::Conditional: return is_one(code.operands[1]) && is_one(code.operands[2]);
    case Instruction::Recur: return true;
    case Instruction::Call:
    case Instruction::Query: {
      const auto [entry, is_new] = known.try_emplace(code.index);
      if (is_new) entry->second = is_one(interpreter.function(code.index).body);
      return entry->second;
    }
    default: return false;
  }
}

std::vector<Place> points_of(const Line& part, const Axis& axis) {
  std::vector<Place> points;
  for (const Stretch& own : part) {
    if (!own.is_point() && !(axis.is_whole && own.has_high)) refuse_range(axis);
    points.push_back(own.low);
    while (!own.is_point() && points.back().value != own.high.value) {
      axis.budget().check(Limit::ListSize, points.size(), "solutions were being listed");
      points.emplace_back(points.back().value + 1);
    }
  }
  return points;
}

/// Whether `condition` holds only where one of its equations in the variable does.
bool is_on_zeros(const ClosedForm& condition, const Axis& axis) {
  const Kernel& kernel = *condition.kernel();
  const auto is_one = [&](const ClosedForm& part) { return is_on_zeros(part, axis); };
  if (kernel.head == Kernel::Head::And) return std::ranges::any_of(kernel.arguments, is_one);
  if (kernel.head == Kernel::Head::Or) return std::ranges::all_of(kernel.arguments, is_one);
  return kernel.orders == Kernel::kEqual &&
         mentions(kernel.arguments[0] - kernel.arguments[1], axis.variable);
}

/// In rising order. With other parameters, one may be a solution for only some of their values.
std::vector<Zero> solutions_of(const ClosedForm& condition, const Axis& axis, const Domain& domain) {
  const std::optional<Line> line = line_of(axis, domain);
  std::vector<Zero> zeros;
  if (condition.is_number() || (line && !has_parameter(*line) && !axis.has_others(condition))) {
    for (Place& place : points_of(where(condition, axis, line_around(axis, domain)), axis))
      zeros.push_back({std::move(place)});
    return zeros;
  }
  if (!line) refuse_others(condition, axis);
  // The zeros of all the equations are the candidates.
  ClosedForm product = 1;
  condition.has_kernel([&](const Kernel& own) {
    if (own.orders == Kernel::kEqual && mentions(own.arguments[0] - own.arguments[1], axis.variable))
      product = product * (own.arguments[0] - own.arguments[1]);
    return false;
  });
  if (!is_on_zeros(condition, axis)) refuse_others(condition, axis);
  zeros = zeros_of(product, axis, *line, domain);
  for (Zero& zero : zeros) {
    if (condition.kernel()->head == Kernel::Head::Compare) continue;
    zero.condition = decided(
        closed::both(zero.condition, substituted(condition, axis.variable, zero.place.value)), domain);
  }
  std::erase_if(zeros, [](const Zero& zero) { return zero.condition.is_zero(); });
  return zeros;
}

/// Gives each end that has no closed form a decimal in its place. True if there was one.
bool round_ends(Line& part, const Line& line, std::int64_t digits) {
  std::vector<Place*> ends;
  for (Stretch& own : part) ends.insert(ends.end(), {&own.low, &own.high});
  std::vector<Place> others;
  for (const Line* all : {&line, &std::as_const(part)}) {
    for (const Stretch& own : *all) others.insert(others.end(), {own.low, own.high});
  }
  std::erase_if(ends, [](const Place* end) { return !end->ball; });
  for (Place* end : ends) {
    const auto size = static_cast<std::int64_t>(std::floor(end->ball->log2_size() * std::log10(2)));
    const Rational unit = Rational(10).pow(size + 1 - digits);
    const Rational near = (end->ball->to_rational() / unit + Rational(1, 2)).floor() * unit;
    // Rounding must not close a stretch or a gap.
    const Place low(near - 2 * unit);
    const Place high(near + 2 * unit);
    const auto is_near = [&](const Place& other) {
      return other.ball != end->ball && std::is_lt(order_of(low, other)) && std::is_lt(order_of(other, high));
    };
    if (std::ranges::any_of(others, is_near) || end->ball->lower().to_rational() < near - unit ||
        end->ball->upper().to_rational() > near + unit)
      throw NoValue(fmt::format("{} digits do not tell the bounds of this condition apart", digits),
                    "--precision asks for more");
    *end = Place(near);
  }
  return !ends.empty();
}

}  // namespace

Value QueryEvaluator::solve(const Code& code) {
  ChainInstance& outer = *context_.instance;
  const Formulas& formulas = interpreter_.arithmetic().formulas();
  const std::optional<std::uint32_t> parameter = formulas.as_parameter(interpreter_.run(code.operands[1]));
  if (!parameter)
    fail("not-a-parameter", code.operands[1].range, "`solve` needs a parameter here",
         "--param opens a constant that stands only in weights; for a size, --sweep answers at each value");
  const std::string& name = formulas.parameters()[*parameter];
  std::map<FunctionId, bool> known;
  const bool lists = is_equation(code.operands[0], interpreter_, known);
  if (!lists && std::ranges::count(outer.program().parameters.names(), name) == 0) {
    pending_.note(fmt::format("`{}` has a value, so this only says whether that meets the condition", name));
    return value_of_condition(
        condition_of({interpreter_.run(code.operands[0]), code.operands[0].range}).value);
  }
  ChainInstance& inner = instances_.opened(outer, *parameter, false);
  const Parameters& parameters = inner.program().parameters;
  const auto variable =
      static_cast<FactorId>(std::ranges::find(parameters.names(), name) - parameters.names().begin());
  if (!parameters.field->is_variable(variable))
    fail("not-a-parameter", code.range,
         fmt::format("`{}` cannot vary, since the probabilities sum to 1 at only one value", name));
  ClosedForm condition;
  {
    const Scoped inside(context_, context_in(inner, code.range));
    context_.is_solving = true;
    refuse_answers(code.operands[0], Question::Solve);
    condition = condition_of({interpreter_.run(code.operands[0]), code.operands[0].range}).value;
  }
  // `point` has a value in the outer instance for each declared parameter.
  const auto in_outer = [&](const ClosedForm& value, std::span<const RationalFunction> point) {
    std::vector<ClosedForm> images;
    for (const std::string& own : parameters.names())
      images.emplace_back(
          point[std::ranges::find(formulas.parameters(), own) - formulas.parameters().begin()]);
    return &outer == &inner ? value : substituted(value, images, outer.program().parameters.field);
  };
  try {
    const Shares shares(inner, inner.whole_domain(), condition, variable);
    const Domain& domain = shares.domain();
    Axis axis(parameters.field, variable, domain);
    axis.bits = std::max(axis.bits, solver_.precision.working_bits());
    condition = shares.reduced(condition);
    if (const auto proviso = axis.has_others(condition) ? proviso_of(condition, inner) : std::nullopt)
      pending_.note(*proviso);
    const auto answer_of = [&](const ClosedForm& value, bool is_condition) {
      AnswerValue found = AnswerValue::of(in_outer(shares.restored(value), outer.point()));
      found.is_condition = is_condition;
      // The homogeneous form has the variable on both sides.
      if (parameters.assumed && has_parameter(found.value))
        found.terms = std::make_shared<std::vector<ClosedForm>>(1, in_outer(value, outer.program().point));
      return pending_.add(ValueOrLaw{{found}});
    };
    if (lists) {
      std::vector<Value> items;
      std::vector<std::string> provisos;
      for (const auto& [place, exists] : solutions_of(condition, axis, domain)) {
        const ClosedForm here = in_outer(shares.restored(exists), outer.point());
        if (!has_parameter(here) && simplified(here, Domain()).is_zero()) continue;
        items.push_back(place.ball ? pending_.add(ValueOrLaw{{AnswerValue::of(*place.ball)}})
                                   : answer_of(place.value, false));
        if (has_parameter(here))
          provisos.push_back(
              fmt::format("item {} is a solution only where {}", items.size(), inner.text_of(exists)));
      }
      if (!provisos.empty()) pending_.note(joined(provisos, "; "));
      return interpreter_.arithmetic().make_list(std::move(items));
    }
    if (!condition.is_number() && !axis.has_others(condition)) {
      Line line = line_around(axis, domain);
      Line part = where(condition, axis, line);
      constexpr std::int64_t kLeastDigits = 15;
      const std::int64_t digits = std::max(
          kLeastDigits, static_cast<std::int64_t>(std::ceil(solver_.precision.bits * std::log10(2))));
      if (round_ends(part, line, digits)) {
        pending_.note(fmt::format("a bound has no closed form, so it is rounded to {} digits", digits));
        condition = condition_for(part, axis, line, domain);
      }
    }
    const ClosedForm solved = isolated(condition, axis, domain);
    return solved.is_number() ? Value(!solved.is_zero()) : answer_of(solved, true);
  } catch (const NoValue& failure) {
    Diagnostic refusal = error("unsolved", code.range, failure.what(), failure.hint);
    refusal.severity = Severity::Limit;
    throw InputError(refusal);
  }
}

}  // namespace mkc
