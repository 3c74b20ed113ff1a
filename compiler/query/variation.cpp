// Under an assumed sum, an answer is homogeneous of degree 0 in the parameters of the sum. Its derivative is
// that of this form. Its limit is taken with the sum kept at 1, so that the other terms keep their
// proportions.
//
// A limit is taken inside the domain, with the other parameters held fixed: from above where that is
// possible, and else from below.

#include "compiler/query/variation.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/algebra/calculus.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/solver/calculus_certificate.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

bool mentions_names(const Node& node) {
  return node.kind == Syntax::Name || std::ranges::any_of(node.children, mentions_names);
}

bool is_in_sum(const Parameters& parameters, const std::string& name) {
  const auto found = std::ranges::find(parameters.names(), name);
  return parameters.assumed && found != parameters.names().end() &&
         mentions(parameters.assumed->total, static_cast<FactorId>(found - parameters.names().begin()));
}

}  // namespace

ChainInstance& InstancePool::with(std::vector<Binding> values) {
  for (ChainInstance& instance : all_) {
    if (!instance.in_floats() &&
        std::ranges::equal(instance.values(), values, {}, &Binding::name, &Binding::name))
      return instance;
  }
  return all_.emplace_back(compiled_, std::move(values));
}

ChainInstance& InstancePool::opened(ChainInstance& outer, std::uint32_t parameter, bool frees_sum) {
  const std::string& name = compiled_.program.environment->formulas.parameters()[parameter];
  std::vector<Binding> values = outer.values();
  std::erase_if(values, [&](const Binding& value) { return value.name == name; });
  if (values.empty() || !outer.program().has_generators()) return with(std::move(values));
  std::vector<Binding> formulas = values;
  std::erase_if(formulas, [](const Binding& value) { return !mentions_names(value.value); });
  try {
    const Parameters& unbound = with(formulas).program().parameters;
    const auto is_free = [&](const std::string& other) {
      return other != name && is_in_sum(unbound, other) &&
             std::ranges::count(values, other, &Binding::name) == 0;
    };
    // A term of a sum cannot vary alone.
    if (is_in_sum(unbound, name) && (frees_sum || std::ranges::none_of(unbound.names(), is_free)))
      std::erase_if(values, [&](const Binding& value) { return is_in_sum(unbound, value.name); });
  } catch (const InputError&) {
    return with(std::move(values));  // The sum holds only with the numbers.
  }
  return with(std::move(values));
}

Vertex InstancePool::states_built() const {
  Vertex most = 0;
  for (const ChainInstance& instance : all_) most = std::max(most, instance.states_built());
  return most;
}

Variation::Variation(ChainInstance& outer, ChainInstance& inner, const std::string& name,
                     const std::vector<std::string>& declared, Range range)
    : inner_(inner),
      name_(name),
      range_(range),
      field_(inner.program().parameters.field),
      variable_(
          static_cast<FactorId>(std::ranges::find(field_->variables(), name) - field_->variables().begin())) {
  const Parameters& parameters = inner.program().parameters;
  if (!field_->is_variable(variable_))
    fail("not-a-parameter", range,
         fmt::format("`{}` cannot vary, since the probabilities sum to 1 at only one value", name));
  if (is_in_sum(parameters, name)) total_ = parameters.assumed->total;
  for (std::size_t i = 0; &outer != &inner && i < parameters.names().size(); ++i)
    images_.push_back(outer.point()[std::ranges::find(declared, parameters.names()[i]) - declared.begin()]);
}

RationalFunction Variation::in_outer(const RationalFunction& value) const {
  if (images_.empty() || value.is_number()) return value;
  try {
    RationalFunction result = composed(value, images_);
    ensure(certifies_composition(value, images_, result), "values are put into a formula correctly");
    return result;
  } catch (const DivisionByZero&) {
    fail("division-by-zero", range_, "this has a pole at the values that --at gives",
         fmt::format("it is {}", excerpt(to_string(value))));
  }
}

AnswerValue Variation::derivative_of(const AnswerValue& answer) const {
  if (answer.infinite != 0) fail("undefined", range_, "an infinite answer has no derivative");
  const RationalFunction result = derivative(answer.value, variable_) * total_;
  ensure(certifies_derivative(answer.value, field_, variable_, total_, result),
         "a derivative agrees with the answer that it came from");
  return {in_outer(result)};
}

Approach Variation::approach_to(const AnswerValue& point) const {
  if (mentions(point.value, variable_))
    fail("undefined", range_, fmt::format("the point of a limit may not depend on `{}`", name_));
  const RationalFunction slope = derivative(total_, variable_);
  const RationalFunction rest = 1 - slope * point.value;
  if (!slope.is_zero() && (point.infinite != 0 || (rest.is_number() && rest.coefficient().sign() < 0)))
    fail("undefined", range_,
         fmt::format("`{}` cannot come near that while the probabilities sum to 1", name_));
  if (point.infinite != 0 || rest.is_zero()) return {field_, variable_, {}, point.infinite < 0 ? -1 : 1};
  return {field_, variable_,
          point.value * (total_ - slope * RationalFunction::variable(field_, variable_)) / rest};
}

Domain Variation::neighbourhood(const AnswerValue& point) const {
  const Rational radius = Rational(2).pow(-200);
  const RationalFunction distance = RationalFunction::variable(field_, variable_) / total_ - point.value;
  if (point.infinite != 0) return inner_.domain().narrowed({distance * point.infinite - 1 / radius});
  return inner_.domain().narrowed({radius + distance, radius - distance});
}

int Variation::sign_of_pole(const LeadingTerm& term, Approach approach) const {
  const Domain& chosen = inner_.domain().along(approach);
  const int sign = chosen.sign(term.coefficient);
  if (!approach.point || approach.side < 0) return sign;
  // If a weight changes its sign at the point, some values of the others may allow only the way from below.
  approach.side = -1;
  const Domain& below = inner_.domain().along(approach);
  if (below.conditions() == chosen.conditions() || below.is_empty()) return sign;
  return below.sign(term.order % 2 == 0 ? term.coefficient : -term.coefficient) == sign ? sign : 0;
}

AnswerValue Variation::limit_of(const AnswerValue& answer, const AnswerValue& point) const {
  Approach approach = approach_to(point);
  const auto is_barred = [&] { return inner_.domain().along(approach).is_empty(); };
  if (approach.point && is_barred()) approach.side = -1;
  // Beside p, q and 1 - p - q, q reaches 1 only in a corner, where p must move too.
  const std::optional<Domain> corner = is_barred() ? std::optional(neighbourhood(point)) : std::nullopt;
  if (corner && (field_->variables().size() == 1 || corner->is_empty())) {
    fail("undefined", range_,
         fmt::format("`{}` cannot come near that while all the {} are positive", name_,
                     inner_.program().time == Time::Discrete ? "probabilities" : "rates"));
  }
  if (answer.infinite != 0) return answer;
  LeadingTerm term = leading_term(answer.value, approach, 0);
  ensure(certifies_leading_term(answer.value, approach, term),
         "a limit agrees with the answer that it came from");
  const RationalFunction leading = in_outer(term.coefficient);
  if (term.order == 0) return {leading};
  if (leading.is_number()) term.coefficient = leading;
  const RationalFunction distance =
      (RationalFunction::variable(field_, variable_) - approach.point.value_or(0)) * approach.side;
  const int sign =
      corner ? corner->sign(term.coefficient * distance.pow(term.order)) : sign_of_pole(term, approach);
  if (sign != 0) return AnswerValue::infinity(sign);
  fail("undefined", range_, "this limit is infinite, with a sign that depends on the parameters",
       fmt::format("the pole has the order {} and the coefficient {}; give values with --at", -term.order,
                   excerpt(to_string(inner_.program().parameters.simplified(term.coefficient)))));
}

}  // namespace mkc
