#include "runtime/decision/parts.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/algebra/one_variable.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

bool is_algebraic(const Kernel& kernel) {
  return kernel.head <= Kernel::Head::Sum;
}

ClosedForm with_kernel_replaced(const ClosedForm& value, const Kernel& kernel, const ClosedForm& image) {
  const auto is_it = [&](const Kernel& own) { return own == kernel; };
  if (!value.has_kernel(is_it)) return value;
  return value.mapped(value.field(), std::identity(), [&](const KernelPower& power) {
    if (is_it(*power.kernel)) return image;
    std::vector<ClosedForm> arguments;
    for (const ClosedForm& own : power->arguments)
      arguments.push_back(with_kernel_replaced(own, kernel, image));
    return closed::applied(*power.kernel, std::move(arguments), value.field());
  });
}

/// Integers that share no factor, and whose products give each of `numbers`.
std::vector<Rational> coprime_basis(std::vector<Rational> numbers) {
  std::vector<Rational> basis;
  while (!numbers.empty()) {
    const Rational next = numbers.back();
    numbers.pop_back();
    const auto other = std::ranges::find_if(basis, [&](const Rational& own) { return gcd(own, next) != 1; });
    if (other != basis.end()) {
      const Rational common = gcd(*other, next);
      numbers.insert(numbers.end(), {common, *other / common, next / common});
      basis.erase(other);
    } else if (next != 1) {
      basis.push_back(next);
    }
  }
  return basis;
}

}  // namespace

std::optional<KernelPower> outer_kernel(const ClosedForm& value, Kernel::Head head) {
  for (const ClosedTerm& term : value.terms()) {
    for (const KernelPower& power : term.kernels) {
      if (power->head == head) return KernelPower{power.kernel};
    }
  }
  return {};
}

std::map<std::int64_t, ClosedForm> powers_of(const ClosedForm& value, const Kernel& kernel) {
  std::map<std::int64_t, std::vector<ClosedTerm>> terms;
  for (ClosedTerm& term : value.terms()) {
    const auto own =
        std::ranges::find_if(term.kernels, [&](const KernelPower& power) { return *power.kernel == kernel; });
    const std::int64_t exponent = own == term.kernels.end() ? 0 : own->exponent;
    if (exponent != 0) term.kernels.erase(own);
    terms[exponent].push_back(std::move(term));
  }
  std::map<std::int64_t, ClosedForm> powers;
  for (auto& [exponent, own] : terms) powers[exponent] = {value.field(), std::move(own)};
  return powers;
}

Fraction fraction_of(const ClosedForm& value) {
  Fraction fraction{value, 1};
  while (const std::optional<KernelPower> sum = outer_kernel(fraction.above, Kernel::Head::Sum)) {
    const ClosedForm& below = (*sum)->arguments[0];
    const std::map<std::int64_t, ClosedForm> powers = powers_of(fraction.above, *sum->kernel);
    const std::int64_t lowest = powers.begin()->first;
    fraction.above = 0;
    for (const auto& [k, own] : powers) fraction.above = fraction.above + own * below.pow(k - lowest);
    fraction.sums.insert(fraction.sums.end(), -lowest, below);
  }
  std::vector<RationalFunction> coefficients;
  for (const ClosedTerm& term : fraction.above.terms()) coefficients.push_back(term.coefficient.factored());
  if (!coefficients.empty()) fraction.scale = common_factor(coefficients);
  fraction.above = fraction.above * fraction.scale.inverse();
  return fraction;
}

std::optional<Branches> branches_of(const ClosedForm& value) {
  using Head = Kernel::Head;
  const Kernel* found = nullptr;
  value.has_kernel([&](const Kernel& own) {
    const bool is_choice = own.is_condition() || own.head == Head::Cases || own.head == Head::Abs ||
                           own.head == Head::Min || own.head == Head::Max;
    if (is_choice && common_field(own.arguments) == value.field()) found = &own;
    return found != nullptr;
  });
  if (found == nullptr) return {};
  const std::vector<ClosedForm>& all = found->arguments;
  Branches own;
  if (found->is_condition()) {
    own = {closed::applied(*found, all, value.field()), 1, 0};
  } else if (found->head == Head::Cases) {
    own = {all[0], all[1], all[2]};
  } else {
    const bool is_least = found->head == Head::Min;
    const ClosedForm rest =
        found->head == Head::Abs ? -all[0] : closed::extreme({all.begin() + 1, all.end()}, !is_least);
    own = {closed::compare(all[0], rest, is_least ? Kernel::kLess : Kernel::kGreater), all[0], rest};
  }
  return Branches{own.condition, with_kernel_replaced(value, *found, own.yes),
                  with_kernel_replaced(value, *found, own.no)};
}

ClosedForm with_logarithms_split(const ClosedForm& value) {
  std::vector<Kernel> logarithms;
  std::vector<Rational> integers;
  value.has_kernel([&](const Kernel& own) {
    if (own.head != Kernel::Head::Log || !own.arguments[0].is_number()) return false;
    const Rational& number = logarithms.emplace_back(own).arguments[0].rational().coefficient();
    integers.insert(integers.end(), {number.numerator(), number.denominator()});
    return false;
  });
  const std::vector<Rational> basis = coprime_basis(std::move(integers));
  ClosedForm result = value;
  for (const Kernel& logarithm : logarithms) {
    const Rational& number = logarithm.arguments[0].rational().coefficient();
    ClosedForm sum;
    for (const Rational& base : basis) {
      std::int64_t count = 0;
      for (Rational rest = number.numerator() / base; rest.is_integer(); rest = rest / base) ++count;
      for (Rational rest = number.denominator() / base; rest.is_integer(); rest = rest / base) --count;
      sum = sum + closed::log(ClosedForm(base).in(value.field())) * count;
    }
    result = with_kernel_replaced(result, logarithm, sum);
  }
  return result;
}

ClosedForm is_positive(const ClosedForm& value, bool is_weak) {
  return closed::compare(value, 0, Kernel::kGreater | (is_weak ? Kernel::kEqual : 0));
}

std::optional<ClosedForm> plainer_sign(const ClosedForm& value, bool is_weak) {
  using closed::both;
  using closed::either;
  if (const std::optional<Branches> own = branches_of(value)) {
    return either(both(own->condition, is_positive(own->yes, is_weak)),
                  both(closed::negation(own->condition), is_positive(own->no, is_weak)));
  }
  if (const std::optional<KernelPower> endless = outer_kernel(value, Kernel::Head::Infinity))
    return is_positive(powers_of(value, *endless->kernel)[1], false);
  if (outer_kernel(value, Kernel::Head::Sum)) {
    const Fraction fraction = fraction_of(value);
    ClosedForm product = fraction.above * fraction.scale;
    ClosedForm has_value = 1;
    for (const ClosedForm& sum : fraction.sums) {
      product = product * sum;
      has_value = both(has_value, closed::compare(sum, 0, Kernel::kLess | Kernel::kGreater));
    }
    return both(has_value, is_positive(product, is_weak));
  }
  if (const std::optional<KernelPower> logarithm = outer_kernel(value, Kernel::Head::Log)) {
    const ClosedForm& inner = (*logarithm)->arguments[0];
    const ClosedForm slope = powers_of(value, *logarithm->kernel)[1];
    const ClosedForm rest = value - slope * form_of(*logarithm, value.field());
    if (has_parameter(inner) && slope.is_number() && !has_parameter(rest))
      return both(is_positive(inner, false),
                  is_positive(slope * (inner - closed::exp(-rest / slope)), is_weak));
  }
  // A root that lies inside another comes later, since squaring the outer one would bring it back.
  std::optional<KernelPower> root;
  for (const ClosedTerm& term : value.terms()) {
    for (const KernelPower& power : term.kernels) {
      const auto is_chosen = [&](const Kernel& own) { return own == *root->kernel; };
      if (power->head == Kernel::Head::Sqrt && (!root || power->arguments[0].has_kernel(is_chosen)))
        root = power;
    }
  }
  if (!root) return {};
  auto parts = powers_of(value, *root->kernel);
  const ClosedForm& a = parts[0];
  const ClosedForm& b = parts[1];
  const ClosedForm& radicand = (*root)->arguments[0];
  const auto is_surd = [](const Kernel& own) {
    return own.head == Kernel::Head::Sqrt && own.arguments[0].is_number();
  };
  // Square roots of numbers multiply into new ones, so squaring might never end.
  if (is_surd(*root->kernel) && (a.has_kernel(is_surd) || b.has_kernel(is_surd))) return {};
  if (a.has_kernel(std::not_fn(is_algebraic)) || b.has_kernel(std::not_fn(is_algebraic))) return {};
  const ClosedForm excess = a * a - b * b * radicand;
  const ClosedForm first = is_positive(a, is_weak);
  return both(is_positive(radicand, true),
              either(both(first, is_positive(excess, is_weak)),
                     both(is_positive(b, is_weak), either(first, is_positive(-excess, is_weak)))));
}

std::vector<int> signs_to_show(unsigned orders) {
  if (((orders & Kernel::kLess) != 0) == ((orders & Kernel::kGreater) != 0)) return {1, -1};
  return {(orders & Kernel::kLess) != 0 ? -1 : 1};
}

void refuse_others(const ClosedForm& value, const Axis& axis) {
  std::string hint;
  for (FactorId i = 0; axis.field->is_variable(i); ++i) {
    if (i != axis.variable && mentions(value, i))
      hint += fmt::format("{}`{}`", hint.empty() ? "fix " : " and ", axis.field->variables()[i]);
  }
  throw NoValue(fmt::format("mkc cannot solve this for `{}` while other parameters are open",
                            axis.field->variables()[axis.variable]),
                (hint.empty() ? "fix them" : hint) + " with --at");
}

void refuse_range(const Axis& axis) {
  throw NoValue(
      fmt::format("the equation holds for a whole range of `{}`", axis.field->variables()[axis.variable]),
      "an inequality gives such a range");
}

std::optional<std::vector<ClosedForm>> polynomial_in(const ClosedForm& value, const Axis& axis) {
  std::vector<ClosedForm> result;
  for (const ClosedTerm& term : value.terms()) {
    const ClosedForm kernels(axis.field, {{1, term.kernels}});
    if (mentions(kernels, axis.variable)) return {};
    RationalFunction free = term.coefficient.coefficient();
    Polynomial bound = Polynomial::constant(axis.field->ring(), 1);
    bool has_pole = false;
    term.coefficient.for_each_factor([&](const Polynomial& factor, std::int64_t exponent) {
      if (factor.degrees()[axis.variable] == 0)
        free = free * RationalFunction(axis.field, factor).pow(exponent);
      if (factor.degrees()[axis.variable] > 0 && exponent > 0) bound = bound * factor.pow(exponent);
      has_pole |= factor.degrees()[axis.variable] > 0 && exponent < 0;
    });
    if (has_pole) return {};
    const Univariate own = coefficients_of(bound, axis.variable, axis.field);
    result.resize(std::max(result.size(), own.size()));
    for (std::size_t k = 0; k < own.size(); ++k) result[k] = result[k] + kernels * (free * own[k]);
  }
  return result;
}

std::optional<Rays> rays_of(const ClosedForm& value, const Axis& axis, const Domain& domain) {
  for (FactorId i = 0; value.is_rational() && !axis.is_whole && axis.field->is_variable(i); ++i) {
    if (i == axis.variable || !mentions(value, i)) continue;
    const RationalFunction other = RationalFunction::variable(axis.field, i);
    const ClosedForm at_one = substituted(value, i, 1);
    // The ratio to a homogeneous function is a power of the other variable.
    const ClosedForm ratio =
        at_one.is_zero() ? value : value / substituted(at_one, axis.variable, axis.function() / other);
    if (axis.has_others(at_one) || mentions(ratio, axis.variable) || sign_of(ratio, domain) <= 0 ||
        domain.sign(other) <= 0)
      return {};
    Rays rays{other, whole_line()};
    if (domain.sign(axis.function()) > 0) rays.line[0].low = Place(0);
    rays.signs = signs_along(at_one, axis, rays.line);
    return rays;
  }
  return {};
}

std::optional<ExponentialPolynomial> exponential_polynomial(const ClosedForm& value, const Axis& axis,
                                                            const Domain& domain) {
  constexpr std::int64_t kMostDegree = 24;
  std::vector<ClosedForm> coefficients;
  std::vector<ClosedForm> exponents;
  for (ClosedTerm& term : value.terms()) {
    ClosedForm& exponent = exponents.emplace_back();
    std::erase_if(term.kernels, [&](const KernelPower& power) {
      const std::vector<ClosedForm>& all = power->arguments;
      if (!mentions(form_of(power, axis.field), axis.variable)) return false;
      const bool is_power = power->head == Kernel::Head::Power && sign_of(all[0], domain) > 0;
      if (is_power) exponent = exponent + all[1] * closed::log(all[0]);
      if (power->head == Kernel::Head::Exp) exponent = exponent + all[0];
      return is_power || power->head == Kernel::Head::Exp;
    });
    if (mentions(coefficients.emplace_back(axis.field, std::vector{term}), axis.variable)) return {};
  }
  if (exponents.size() < 2 || exponents[0] == exponents[1]) {
    const auto other = std::ranges::find_if(exponents, [&](const auto& own) { return own != exponents[0]; });
    if (other == exponents.end()) return {};
    std::swap(coefficients[1], coefficients[other - exponents.begin()]);
    std::swap(exponents[1], *other);
  }
  const ClosedForm unit = exponents[1] - exponents[0];
  std::vector<Rational> multiples;
  Rational step;
  for (const ClosedForm& exponent : exponents) {
    const ClosedForm ratio = (exponent - exponents[0]) / unit;
    if (!ratio.is_number()) return {};
    step = gcd(step, multiples.emplace_back(ratio.rational().coefficient()));
  }
  const auto [least, greatest] = std::ranges::minmax(multiples);
  if (greatest - least > step * kMostDegree) return {};
  // With an exponential that grows, a time comes out as a logarithm without a minus.
  const bool is_turned = sign_of(derivative(unit, axis.variable), domain) < 0;
  ExponentialPolynomial result{unit * (is_turned ? -step : step)};
  for (std::size_t i = 0; i < multiples.size(); ++i) {
    const Rational degree = (is_turned ? greatest - multiples[i] : multiples[i] - least) / step;
    result.polynomial = result.polynomial + coefficients[i] * axis.function().pow(*degree.to_int64());
  }
  return result;
}

}  // namespace mkc
