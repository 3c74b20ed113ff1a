// Under an assumed sum, an answer is homogeneous of degree 0 in the parameters of the sum. Its derivative is
// that of this form. Its limit is taken with the sum kept at 1, so that the other terms keep their
// proportions.

#include "compiler/query/variation.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/algebra/calculus.h"
#include "runtime/algebra/formula_printer.h"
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

Setting& SettingPool::with(std::vector<Binding> values) {
  for (Setting& setting : all_) {
    if (!setting.in_floats() &&
        std::ranges::equal(setting.values(), values, {}, &Binding::name, &Binding::name))
      return setting;
  }
  return all_.emplace_back(subject_, std::move(values));
}

Setting& SettingPool::opened(Setting& outer, std::uint32_t parameter, bool frees_sum) {
  const std::string& name = subject_.program.environment->formulas.parameters()[parameter];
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

Vertex SettingPool::states_built() const {
  Vertex most = 0;
  for (const Setting& setting : all_) most = std::max(most, setting.states_built());
  return most;
}

Variation::Variation(Setting& outer, Setting& inner, const std::string& name,
                     const std::vector<std::string>& declared, Range range)
    : name_(name),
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
  try {
    return images_.empty() ? value : composed(value, images_);
  } catch (const DivisionByZero&) {
    fail("division-by-zero", range_, "this has a pole at the values that --at gives",
         fmt::format("it is {}", excerpt(to_string(value))));
  }
}

Estimate Variation::derivative_of(const Estimate& answer) const {
  if (answer.infinite != 0) fail("undefined", range_, "an infinite answer has no derivative");
  return {in_outer(derivative(answer.value, variable_) * total_)};
}

Estimate Variation::limit_of(const Estimate& answer, const Estimate& point) const {
  if (mentions(point.value, variable_))
    fail("undefined", range_, fmt::format("the point of a limit may not depend on `{}`", name_));
  const RationalFunction variable = RationalFunction::variable(field_, variable_);
  RationalFunction value = answer.value;
  RationalFunction target = point.value;
  int infinite = point.infinite;
  if (const RationalFunction slope = derivative(total_, variable_); !slope.is_zero()) {
    const RationalFunction rest = 1 - slope * target;
    if (infinite != 0 || (rest.is_number() && rest.coefficient().sign() < 0))
      fail("undefined", range_,
           fmt::format("`{}` cannot come near that while the probabilities sum to 1", name_));
    infinite = rest.is_zero() ? 1 : 0;
    if (infinite == 0) target = target * (total_ - slope * variable) / rest;
  }
  if (answer.infinite != 0) return answer;
  if (infinite != 0) {
    std::vector<RationalFunction> images = variables_of(field_);
    images[variable_] = infinite / variable;
    value = composed(value, images);
    target = 0;
  }
  const auto [coefficient, pole] = leading_term(value, field_, variable_, target);
  const RationalFunction leading = in_outer(coefficient);
  if (pole == 0) return {leading};
  if (const int sign = evident_sign(leading); sign != 0) return Estimate::infinity(sign);
  fail("undefined", range_, "this limit is infinite, with a sign that depends on the parameters",
       fmt::format("the pole has the order {} and the coefficient {}", pole, excerpt(to_string(leading))));
}

}  // namespace mkc
