#include "runtime/expression/substitution.h"

#include <algorithm>

#include "runtime/expression/expression.h"
#include "runtime/expression/functions.h"

namespace mkc {
namespace {

/// Puts closed forms into the rational functions of one field.
class Images {
 public:
  Images(std::span<const ClosedForm> images, const FieldPointer& target) : images_(images), target_(target) {
    for (FactorId i = 0; i < images.size(); ++i) {
      rationals_.push_back(images[i].is_rational() ? moved(images[i].rational(), target) : 0);
      if (!images[i].is_rational()) irrational_.push_back(i);
      if (!target->is_variable(i) || rationals_[i] != RationalFunction::variable(target, i))
        changed_.push_back(i);
    }
  }

  ClosedForm operator()(const RationalFunction& value) const {
    const auto is_in = [&](FactorId variable) { return mentions(value, variable); };
    if (std::ranges::none_of(changed_, is_in)) return moved(value, target_);
    if (std::ranges::none_of(irrational_, is_in)) return composed(value, rationals_);
    ClosedForm product = value.coefficient();
    value.for_each_factor([&](const Polynomial& factor, std::int64_t exponent) {
      product = product * term_by_term(factor, value.field()).pow(exponent);
    });
    return product;
  }

 private:
  ClosedForm term_by_term(const Polynomial& polynomial, const FieldPointer& field) const {
    const auto variable =
        std::ranges::find_if(irrational_, [&](FactorId i) { return polynomial.degrees()[i] > 0; });
    if (variable == irrational_.end()) return (*this)(RationalFunction(field, polynomial));
    const Univariate coefficients = coefficients_of(polynomial, *variable, field);
    std::vector<ClosedForm> terms;
    ClosedForm power = 1;
    for (const RationalFunction& own : coefficients) {
      if (!terms.empty()) power = power * images_[*variable];
      terms.push_back((*this)(own)*power);
    }
    return ClosedForm::sum(terms);
  }

  std::span<const ClosedForm> images_;
  const FieldPointer& target_;
  std::vector<RationalFunction> rationals_;
  std::vector<FactorId> irrational_;
  std::vector<FactorId> changed_;
};

/// That of the root x of `equation`, as a function of x.
ClosedForm implicit_slope(const ClosedForm& equation, FactorId variable) {
  return -derivative(equation, variable) / derivative(equation, last_of(equation.field()));
}

ClosedForm slope_of_extreme(const Kernel& kernel, FactorId variable) {
  const bool is_greatest = kernel.head == Kernel::Head::Max;
  const ClosedForm& first = kernel.arguments[0];
  const ClosedForm rest =
      closed::extreme({kernel.arguments.begin() + 1, kernel.arguments.end()}, is_greatest);
  const ClosedForm wins = closed::compare(first, rest, is_greatest ? Kernel::kGreater : Kernel::kLess);
  return wins * derivative(first, variable) + closed::negation(wins) * derivative(rest, variable);
}

ClosedForm slope_of(const KernelPower& power, const FieldPointer& field, FactorId variable) {
  using Head = Kernel::Head;
  const ClosedForm whole = form_of({power.kernel}, field);
  if (!mentions(whole, variable) || power->is_condition()) return 0;
  const std::vector<ClosedForm>& arguments = power->arguments;
  const auto slope = [&](std::size_t i) { return derivative(arguments[i], variable); };
  switch (power->head) {
    case Head::Sum: return slope(0);
    case Head::Abs: return slope(0) * whole / arguments[0];
    case Head::Min:
    case Head::Max: return slope_of_extreme(*power.kernel, variable);
    case Head::Power:
      return whole * (arguments[1] * slope(0) / arguments[0] +
                      (slope(1).is_zero() ? 0 : slope(1) * closed::log(arguments[0])));
    case Head::RootSum:
      return closed::root_sum(
          arguments[0].rational(),
          slope(1) + derivative(arguments[1], last_of(wider(field))) * implicit_slope(arguments[0], variable),
          wider(field));
    case Head::GreatestRoot:
    case Head::Zero: return closed::at(implicit_slope(arguments[0], variable), whole, wider(field));
    case Head::Cases: return closed::cases(arguments[0], slope(1), slope(2));
    case Head::Factorial:
    case Head::Binomial:
      throw NoValue("`factorial` and `binomial` take whole numbers, so they have no derivative");
    default: return taylor_coefficients(power->head, arguments[0], 2)[1] * slope(0);
  }
}

}  // namespace

std::vector<ClosedForm> closed_variables(const FieldPointer& field) {
  const std::vector<RationalFunction> variables = variables_of(field);
  return {variables.begin(), variables.end()};
}

bool mentions(const ClosedForm& value, FactorId variable) {
  if (value.is_rational()) return mentions(value.rational(), variable);
  return std::ranges::any_of(value.terms(), [&](const ClosedTerm& term) {
    return mentions(term.coefficient, variable) ||
           std::ranges::any_of(term.kernels, [&](const KernelPower& own) {
             return std::ranges::any_of(own->arguments,
                                        [&](const ClosedForm& part) { return mentions(part, variable); });
           });
  });
}

bool has_parameter(const ClosedForm& value) {
  if (value.is_rational()) return !value.is_number();
  for (FactorId i = 0; value.field() && value.field()->is_variable(i); ++i) {
    if (mentions(value, i)) return true;
  }
  return false;
}

ClosedForm substituted(const ClosedForm& value, std::span<const ClosedForm> images,
                       const FieldPointer& target) {
  if (value.is_number()) return ClosedForm(target, value.terms());
  return value.mapped(target, Images(images, target), [&](const KernelPower& power) {
    std::vector<ClosedForm> inner;
    if (power->binds()) {
      for (const ClosedForm& image : images) inner.push_back(image.in(wider(target)));
      inner.emplace_back(last_variable(wider(target)));
    }
    std::vector<ClosedForm> arguments;
    for (const ClosedForm& argument : power->arguments) {
      arguments.push_back(power->binds() ? substituted(argument, inner, wider(target))
                                         : substituted(argument, images, target));
    }
    // A root that has gone to infinity would be left out.
    if (power->binds() && power->head != Kernel::Head::Zero && arguments[0].is_rational() &&
        degree_in(arguments[0].rational(), last_of(wider(target))) !=
            degree_in(power->arguments[0].rational(), last_of(wider(value.field()))))
      throw DivisionByZero();
    return closed::applied(*power.kernel, std::move(arguments), target);
  });
}

ClosedForm substituted(const ClosedForm& value, FactorId variable, const ClosedForm& image) {
  if (!mentions(value, variable)) return value;
  std::vector<ClosedForm> images = closed_variables(value.field());
  images[variable] = image;
  return substituted(value, images, value.field());
}

ClosedForm derivative(const ClosedForm& value, FactorId variable) {
  std::vector<ClosedForm> parts{ClosedForm(value.field(), {})};
  for (const ClosedTerm& term : value.terms()) {
    parts.push_back({value.field(), {{derivative(term.coefficient, variable), term.kernels}}});
    for (std::size_t i = 0; i < term.kernels.size(); ++i) {
      const ClosedForm slope = slope_of(term.kernels[i], value.field(), variable);
      if (slope.is_zero()) continue;
      ClosedTerm rest = term;
      rest.coefficient = rest.coefficient * rest.kernels[i].exponent--;
      std::erase_if(rest.kernels, [](const KernelPower& power) { return power.exponent == 0; });
      parts.push_back(ClosedForm(value.field(), {std::move(rest)}) * slope);
    }
  }
  return ClosedForm::sum(parts);
}

}  // namespace mkc
