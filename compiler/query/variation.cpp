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
#include "runtime/expression/calculus_test.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/series.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"
#include "runtime/solver/calculus_certificate.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

bool mentions_names(const Node& node) {
  return node.kind == Syntax::Name || std::ranges::any_of(node.children, mentions_names);
}

bool is_same_syntax(const Node& a, const Node& b) {
  return a.kind == b.kind && a.text == b.text && std::ranges::equal(a.children, b.children, is_same_syntax);
}

bool is_in_sum(const Parameters& parameters, const std::string& name) {
  const auto found = std::ranges::find(parameters.names(), name);
  return parameters.assumed && found != parameters.names().end() &&
         mentions(parameters.assumed->total, static_cast<FactorId>(found - parameters.names().begin()));
}

}  // namespace

ChainInstance& InstancePool::with(std::vector<Binding> values, bool in_floats) {
  const auto is_same = [](const Binding& a, const Binding& b) {
    return a.name == b.name && is_same_syntax(a.value, b.value);
  };
  for (ChainInstance& instance : all_) {
    if (instance.in_floats() == in_floats && std::ranges::is_permutation(instance.values(), values, is_same))
      return instance;
  }
  compiled_.budget.spend(Limit::Work, 200'000 + 100 * all_.size(), "the chain was taking ever more values");
  ChainInstance& made = all_.emplace_back(compiled_, std::move(values), in_floats);
  made.assume_stable(first().assumes_stable());
  return made;
}

ChainInstance& InstancePool::opened(ChainInstance& outer, std::uint32_t parameter, bool frees_sum) {
  const std::string& name = compiled_.program.environment->formulas.parameters()[parameter];
  std::vector<Binding> values = outer.values();
  std::erase_if(values, [&](const Binding& value) { return value.name == name; });
  if (values.empty() || outer.program().is_matrix()) return with(std::move(values));
  std::vector<Binding> formulas = values;
  std::erase_if(formulas, [](const Binding& value) { return !mentions_names(value.value); });
  try {
    const Parameters& unbound = with(formulas).program().parameters;
    // Numbers could change which parameters the sums are solved for, and so what it means to vary one.
    if (!outer.program().has_generators() && unbound.fixed.size() > formulas.size())
      return with(std::move(formulas));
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
  Vertex most = states_elsewhere_;
  for (const ChainInstance& instance : all_) most = std::max(most, instance.states_built());
  return most;
}

AnswerValue by_names(AnswerValue answer, const ChainInstance& inner, ChainInstance& outer, Range range) {
  if (answer.ball || answer.infinite != 0) return answer;
  const Parameters& parameters = inner.program().parameters;
  const std::vector<std::string>& declared = outer.program().environment->formulas.parameters();
  std::vector<ClosedForm> images;
  for (const std::string& name : parameters.names()) {
    const auto own = std::ranges::find(declared, name);
    if (own == declared.end() && mentions(answer.value, static_cast<FactorId>(images.size())))
      fail("depends-on-parameter", range,
           fmt::format("this depends on `{}`, which is a parameter only under the other constant", name),
           "give it a value with another `at`, or set the constant with -D");
    images.emplace_back(own == declared.end() ? 0 : outer.point()[own - declared.begin()]);
  }
  const auto carried = [&](const ClosedForm& value) {
    const bool has_sum = parameters.assumed && value.is_rational();
    return substituted(
        ClosedForm(has_sum ? parameters.simplified(value.rational()) : value).in(parameters.field), images,
        outer.program().parameters.field);
  };
  answer.value = carried(answer.value);
  if (answer.terms) {
    auto terms = std::make_shared<std::vector<ClosedForm>>();
    std::ranges::transform(*answer.terms, std::back_inserter(*terms), carried);
    answer.terms = std::move(terms);
  }
  return answer;
}

FreeShares::FreeShares(ChainInstance& instance, std::span<const FactorId> varied)
    : field_(instance.program().parameters.field), domain_(instance.whole_domain()) {
  const std::optional<AssumedSum>& assumed = instance.program().parameters.assumed;
  std::vector<FactorId> moving;
  std::vector<FactorId> others;
  for (FactorId i = 0; assumed && field_->is_variable(i); ++i) {
    if (mentions(assumed->total, i)) (std::ranges::count(varied, i) > 0 ? moving : others).push_back(i);
  }
  if (moving.empty()) return;
  std::vector<RationalFunction> images = variables_of(field_);
  const auto term = [&](FactorId i) {
    return derivative(assumed->total, i) * RationalFunction::variable(field_, i);
  };
  RationalFunction left = 1;
  RationalFunction constant = assumed->total;
  for (const FactorId i : moving) left = left - term(i);
  for (FactorId i = 0; i < images.size(); ++i) constant = constant - term(i);
  left = left - constant;
  RationalFunction rest;
  for (const FactorId i : others) rest = rest + term(i);
  for (const FactorId i : others) images[i] = images[i] * left / rest;
  if (others.empty())
    images[moving.back()] = images[moving.back()] + left / derivative(assumed->total, moving.back());
  images_.assign(images.begin(), images.end());
  std::vector<RationalFunction> positive;
  // The others now stand only for their proportions, which must not hide their signs.
  for (const FactorId i : others) {
    const RationalFunction own = RationalFunction::variable(field_, i);
    if (const int sign = domain_.sign(own); sign != 0) positive.push_back(own * sign);
  }
  domain_ = domain_.composed(images).narrowed(std::move(positive));
}

ClosedForm FreeShares::operator()(const ClosedForm& value) const {
  return images_.empty() ? value.in(field_) : substituted(value.in(field_), images_, field_);
}

Variation::Variation(ChainInstance& outer, ChainInstance& inner, const std::string& name,
                     const std::vector<std::string>& declared, Range range)
    : outer_(outer),
      inner_(inner),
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

ClosedForm Variation::in_outer(const ClosedForm& value) const {
  if (images_.empty()) return value;
  const FieldPointer& target = outer_.program().parameters.field;
  try {
    const ClosedForm result =
        substituted(value, std::vector<ClosedForm>(images_.begin(), images_.end()), target);
    ensure(!value.is_rational() || value.is_number() ||
               certifies_composition(value.rational(), images_, result.rational()),
           "values are put into a formula correctly");
    return outer_.simplified(result);
  } catch (const DivisionByZero&) {
    // Where eigenvalues meet, the terms of a closed form have poles that cancel.
    for (FactorId i = 0; i < images_.size() && !value.is_rational(); ++i) {
      std::vector<RationalFunction> namesakes;
      for (const std::string& name : target->variables())
        namesakes.push_back(RationalFunction::variable(
            field_, std::ranges::find(field_->variables(), name) - field_->variables().begin()));
      const RationalFunction point = composed(images_[i], namesakes);
      if (!mentions(value, i) || mentions(point, i)) continue;
      const Ending ending = ending_of(value, {field_, i, point}, inner_.domain().along({field_, i, point}));
      if (!ending.is_infinite) return in_outer(ending.value);
    }
    fail("division-by-zero", range_, "this has a pole at the values that --at gives",
         fmt::format("it is {}", excerpt(inner_.text_of(value))));
  }
}

void Variation::require_smooth(const AnswerValue& answer) const {
  if (answer.infinite != 0) fail("undefined", range_, "an infinite answer has no derivative");
  if (answer.is_condition) fail("wrong-kind", range_, "a condition has no derivative");
  if (answer.ball) {
    fail("no-value", range_, "this answer is known only as a float, so it cannot vary");
  }
  const Domain::Times& times = answer.value.is_rational() ? Domain::Times() : inner_.domain().times();
  const auto jumps = [&](const Kernel& kernel) {
    const bool is_of_steps =
        kernel.orders == Kernel::kEqual || kernel.head == Kernel::Head::RootSum ||
        (kernel.head == Kernel::Head::Power && inner_.sign_of(kernel.arguments[0].in(field_)) <= 0);
    return is_of_steps && kernel.arguments.size() == 2 &&
           mentions(kernel.arguments[kernel.orders == 0 ? 1 : 0], variable_);
  };
  if (times.are_whole &&
      std::ranges::count(times.variables, RationalFunction::variable(field_, variable_)) > 0 &&
      answer.value.has_kernel(jumps))
    fail("undefined", range_, fmt::format("`{}` counts steps, so this has no derivative by it", name_),
         "take the difference of two times");
}

AnswerValue Variation::derivative_of(const AnswerValue& answer) const {
  const AnswerValue slope = in_each_case({&answer, 1}, [&](std::span<const AnswerValue> own) -> AnswerValue {
    require_smooth(own[0]);
    const ClosedForm value = own[0].value.in(field_);
    const ClosedForm result = inner_.simplified(derivative(value, variable_));
    ensure(value.is_rational()
               ? certifies_derivative(value.rational(), field_, variable_, total_, result.rational() * total_)
               : withstands_derivative(value, variable_, result, inner_.domain()),
           "a derivative agrees with the answer that it came from");
    return {result * total_};
  });
  const bool has_modes = slope.value.has_kernel(
      [](const Kernel& own) { return own.head == Kernel::Head::Exp || own.head == Kernel::Head::Power; });
  const auto is_kink_here = [&](const Kernel& own) {
    const bool is_test = own.head == Kernel::Head::Compare;
    if (!is_test && own.head != Kernel::Head::Abs && (own.head != Kernel::Head::Sqrt || has_modes))
      return false;
    const ClosedForm gap = is_test ? own.arguments[0] - own.arguments[1] : own.arguments[0];
    return gap.field() == field_ && mentions(gap, variable_) && in_outer(gap).is_zero();
  };
  if (!images_.empty() && slope.value.has_kernel(is_kink_here))
    fail("undefined", range_, "two cases of this answer meet at these values, so it may have no derivative",
         "`limit` of the derivative gives the slope from above");
  return AnswerValue::of(in_outer(slope.value));
}

// Under an assumed sum, the series is in the parameter's share of that.
AnswerValue Variation::series_of(const AnswerValue& answer, std::int64_t order) const {
  const Approach approach = approach_to({});
  const Domain others = inner_.domain().interior().along(approach).with_times(inner_.domain().times());
  if (others.is_empty())
    fail("undefined", range_,
         fmt::format("`{}` cannot come near 0 from above while all the weights are positive", name_));
  const RationalFunction variable = RationalFunction::variable(field_, variable_);
  const RationalFunction slope = derivative(total_, variable_);
  AnswerValue found = answer;
  while (const Kernel* cases = found.cases()) {
    const Ending holds = ending_of(cases->arguments[0], approach, others);
    if (!holds.value.is_number()) throw NoValue("this answer is by cases, so it has no one series");
    found = AnswerValue::of(ClosedForm(cases->arguments[holds.value.is_zero() ? 2 : 1]));
  }
  require_smooth(found);
  const ClosedForm value = substituted(found.value.in(field_), variable_,
                                       variable * (total_ - slope * variable) / (1 - slope * variable));
  std::vector<ClosedForm> terms = mkc::series_of(value, variable_, order, others);
  ensure(withstands_expansion(value, approach, ClosedForm::sum(terms), order, others),
         "a series agrees with the answer that it came from");
  for (ClosedForm& term : terms) term = in_outer(substituted(term, variable_, variable / total_));
  AnswerValue result{ClosedForm::sum(terms)};
  if (has_parameter(result.value)) result.terms = std::make_shared<std::vector<ClosedForm>>(std::move(terms));
  return result;
}

Approach Variation::approach_to(const AnswerValue& point) const {
  if (point.ball || !point.value.is_rational())
    fail("wrong-kind", range_, "the point of a limit must be rational", "`at` takes any point");
  const RationalFunction& place = point.value.rational();
  if (mentions(place, variable_))
    fail("undefined", range_, fmt::format("the point of a limit may not depend on `{}`", name_));
  const RationalFunction slope = derivative(total_, variable_);
  const RationalFunction rest = 1 - slope * place;
  if (!slope.is_zero() && (point.infinite != 0 || (rest.is_number() && rest.coefficient().sign() < 0)))
    fail("undefined", range_,
         fmt::format("`{}` cannot come near that while the probabilities sum to 1", name_));
  if (point.infinite != 0 || rest.is_zero()) return {field_, variable_, {}, point.infinite < 0 ? -1 : 1};
  return {field_, variable_, place * (total_ - slope * RationalFunction::variable(field_, variable_)) / rest};
}

AnswerValue Variation::end_of(const ClosedForm& value, const Approach& approach) const {
  const Domain others = inner_.domain().along(approach);
  const Ending ending = ending_of(value, approach, others);
  if (!ending.is_infinite) {
    ensure(withstands_expansion(value, approach, ending.value, 0, others.narrowed(others.times().variables)),
           "a limit agrees with the answer that it came from");
    return {ending.value};
  }
  if (const int sign = sign_of(ending.value, others.interior()); sign != 0)
    return AnswerValue::infinity(sign);
  fail("undefined", range_, "this limit is infinite, with a sign that depends on the parameters",
       fmt::format("it is that of {}; give values with --at", excerpt(inner_.text_of(ending.value))));
}

AnswerValue Variation::limit_of_form(const ClosedForm& value, const Approach& approach) const {
  if (const Kernel* cases = AnswerValue{value}.cases()) {
    const ClosedForm holds = end_of(cases->arguments[0], approach).value;
    const auto branch = [&](std::size_t i) {
      const bool is_idle = holds.is_number() && holds.is_zero() == (i == 1);
      return is_idle || closed::infinite_sign(cases->arguments[i]) != 0
                 ? AnswerValue::of(cases->arguments[i])
                 : limit_of_form(cases->arguments[i], approach);
    };
    const AnswerValue yes = branch(1);
    return by_cases(holds, yes, branch(2));
  }
  if (approach.point) require_smooth({value});
  AnswerValue limit = end_of(value, approach);
  // That took the other times to be positive. At 0, exp(-a t) stays 1 however a grows.
  for (const RationalFunction& time : Domain::Times(inner_.domain().times()).variables) {
    const FactorId other = time.powers()[0].factor;
    if (other == variable_ || !mentions(value, other)) continue;
    try {
      const AnswerValue first = end_of(inner_.simplified(substituted(value, other, 0)), approach);
      const ClosedForm general = inner_.simplified(substituted(limit.form(), other, 0));
      if (general == first.form()) continue;
      const ClosedForm is_first = closed::compare(time, 0, Kernel::kEqual);
      limit = first.infinite != 0 || limit.infinite != 0 || limit.cases() != nullptr
                  ? by_cases(is_first, first, limit)
                  : AnswerValue{limit.value + is_first * (first.value - general)};
    } catch (const DivisionByZero&) {
      continue;  // There is no value at that time.
    }
  }
  return limit;
}

Domain Variation::neighbourhood(const AnswerValue& point) const {
  const Rational radius = Rational(2).pow(-200);
  const RationalFunction distance =
      RationalFunction::variable(field_, variable_) / total_ - point.value.rational();
  if (point.infinite != 0) return inner_.domain().narrowed({distance * point.infinite - 1 / radius});
  return inner_.domain().narrowed({radius + distance, radius - distance});
}

int Variation::sign_of_pole(const LeadingTerm& term, Approach approach) const {
  const Domain& chosen = inner_.domain().interior().along(approach);
  const int sign = chosen.sign(term.coefficient);
  if (!approach.point || approach.side < 0) return sign;
  // If a weight changes its sign at the point, some values of the others may allow only the way from below.
  approach.side = -1;
  const Domain& below = inner_.domain().interior().along(approach);
  if (below.conditions() == chosen.conditions() || below.is_empty()) return sign;
  return below.sign(term.order % 2 == 0 ? term.coefficient : -term.coefficient) == sign ? sign : 0;
}

AnswerValue Variation::limit_of(const AnswerValue& answer, const AnswerValue& point) const {
  Approach approach = approach_to(point);
  const auto is_barred = [&] { return inner_.domain().interior().along(approach).is_empty(); };
  if (approach.point && is_barred()) approach.side = -1;
  // Beside p, q and 1 - p - q, q reaches 1 only in a corner, where p must move too.
  const std::optional<Domain> corner = is_barred() ? std::optional(neighbourhood(point)) : std::nullopt;
  if (const std::optional<ClosedForm> stable = inner_.assumed_stability();
      corner && stable && !stable->is_number())
    fail("undefined", range_,
         fmt::format("`{}` cannot come near that while {}, which the long run needs", name_,
                     inner_.text_of(*stable)));
  if (corner && inner_.domain().is_time(RationalFunction::variable(field_, variable_)))
    fail("undefined", range_, fmt::format("`{}` is a time, so it cannot be negative", name_));
  if (corner && (field_->variables().size() == 1 || corner->is_empty())) {
    fail("undefined", range_,
         fmt::format("`{}` cannot come near that while all the {} are positive", name_,
                     inner_.program().time == Time::Discrete ? "probabilities" : "rates"));
  }
  if (answer.infinite != 0) return answer;
  if (answer.ball) require_smooth(answer);
  if (!answer.value.is_rational()) {
    if (corner)
      fail("undefined", range_, fmt::format("`{}` comes near that only if other parameters move too", name_));
    AnswerValue limit = AnswerValue::of(in_outer(limit_of_form(answer.value, approach).form()));
    limit.is_condition = answer.is_condition;
    return limit;
  }
  LeadingTerm term = leading_term(answer.value.rational(), approach, 0);
  ensure(certifies_leading_term(answer.value.rational(), approach, term),
         "a limit agrees with the answer that it came from");
  const RationalFunction leading = in_outer(term.coefficient).rational();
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
