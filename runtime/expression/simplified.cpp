// Rewrites a closed form by the signs that its domain proves, and so tells whether it is 0.

#include <algorithm>
#include <map>

#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/spelled.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

class Simplifier {
 public:
  explicit Simplifier(const Domain& domain) : domain_(domain) {}

  ClosedForm operator()(const ClosedForm& value) const {
    if (value.is_rational()) return value;
    // Taken one by one, the parts of a quotient in one root would each become a root of their own.
    const auto is_other = [](const Kernel& own) {
      return own.head != Kernel::Head::Number && own.head != Kernel::Head::Sum;
    };
    if (!value.has_kernel(is_other) && !has_parameter(value)) return as_one_number(value);
    const ClosedForm result = value.mapped(
        value.field(), [](const RationalFunction& own) { return own; },
        [&](const KernelPower& power) { return kernel(power, value.field()); });
    return as_one_number(with_root_sums_merged(at_fixed_times(result)));
  }

 private:
  ClosedForm kernel(const KernelPower& power, const FieldPointer& field) const {
    using Head = Kernel::Head;
    if (power->binds()) {
      const RationalFunction& polynomial = power->arguments[0].rational();
      if (const std::optional<ClosedForm> plain =
              power->head == Head::RootSum ? over_eigenvalues(*power.kernel, wider(field)) : std::nullopt)
        return (*this)(*plain);
      const bool is_real_pair = power->head == Head::RootSum &&
                                degree_in(polynomial, last_of(wider(field))) == 2 &&
                                domain_.weak_sign(closed::discriminant(polynomial, wider(field))) > 0;
      return is_real_pair ? (*this)(closed::sum_over_pair(polynomial, power->arguments[1], wider(field)))
                          : form_of(power, field);
    }
    std::vector<ClosedForm> arguments;
    for (const ClosedForm& argument : power->arguments) arguments.push_back((*this)(argument));
    if (power->head == Head::Sqrt && arguments[0].is_rational()) return square_root(arguments[0]);
    if (power->head == Head::Compare) return comparison(arguments[0], arguments[1], power->orders);
    if (power->head == Head::Min || power->head == Head::Max)
      return extreme(arguments, power->head == Head::Max);
    if (power->head == Head::Abs) {
      if (const int sign = weak_sign_of(arguments[0], domain_); sign != 0) return arguments[0] * sign;
    }
    if (power->head == Head::Log && weak_sign_of(arguments[0], domain_) < 0)
      throw NoValue("this takes the logarithm of what is not positive");
    if (power->head == Head::Binomial && arguments[1].is_number() && domain_.times().are_whole &&
        arguments[0].is_rational() && domain_.is_time(arguments[0].rational())) {
      const Rational& k = arguments[1].rational().coefficient();
      if (constexpr std::int64_t kFew = 100; k >= 0 && k < kFew)
        return closed::choose(arguments[0], *k.to_int64());
    }
    return closed::applied(*power.kernel, std::move(arguments), field);
  }

  /// A sum of exp((a x + b) t), or of (a x + b)^t, becomes one over the roots a x + b.
  std::optional<ClosedForm> over_eigenvalues(const Kernel& sum, const FieldPointer& wide) const {
    const RationalFunction x = last_variable(wide);
    std::optional<ClosedForm> shared;
    for (const ClosedTerm& term : sum.arguments[1].terms()) {
      for (const KernelPower& own : term.kernels) {
        if (domain_.times().variables.empty() || !mentions(form_of(own, wide), last_of(wide))) continue;
        const ClosedForm eigenvalue =
            own->head == Kernel::Head::Exp
                ? derivative(own->arguments[0], domain_.times().variables[0].powers()[0].factor)
            : own->head == Kernel::Head::Power ? own->arguments[0]
                                               : ClosedForm();
        if (shared.value_or(eigenvalue) != eigenvalue) return {};
        shared = eigenvalue;
      }
    }
    if (!shared || !shared->is_rational()) return {};
    const RationalFunction slope = derivative(shared->rational(), last_of(wide));
    if (mentions(slope, last_of(wide)) || *shared == x || domain_.sign(moved(slope, wide->narrower())) == 0)
      return {};
    const ClosedForm old = (x - (shared->rational() - slope * x)) / slope;
    return closed::root_sum(substituted(sum.arguments[0], last_of(wide), old).rational(),
                            substituted(sum.arguments[1], last_of(wide), old), wide);
  }

  ClosedForm square_root(const ClosedForm& radicand) const {
    RationalFunction outside = 1;
    for (const auto [factor, exponent] : Powers(radicand.rational().factored().powers())) {
      const std::int64_t half = (exponent - (exponent % 2 != 0 ? 1 : 0)) / 2;
      const RationalFunction own = RationalFunction::product_of(radicand.field(), {{factor, 1}}).pow(half);
      if (const int sign = domain_.weak_sign(own); sign != 0) outside = outside * own * sign;
    }
    const ClosedForm inside = radicand / outside.pow(2);
    if (inside.is_number() || domain_.weak_sign(inside.rational()) >= 0)
      return closed::sqrt(inside) * outside;
    return closed::sqrt(-inside) * closed::sqrt(ClosedForm(-1).in(radicand.field())) * outside;
  }

  ClosedForm extreme(const std::vector<ClosedForm>& values, bool is_greatest) const {
    std::vector<ClosedForm> kept;
    const auto beats = [&](const ClosedForm& a, const ClosedForm& b) {
      return weak_sign_of(is_greatest ? a - b : b - a, domain_) > 0;
    };
    for (const ClosedForm& value : values) {
      if (std::ranges::any_of(kept, [&](const ClosedForm& own) { return beats(own, value); })) continue;
      std::erase_if(kept, [&](const ClosedForm& own) { return beats(value, own); });
      kept.push_back(value);
    }
    return closed::extreme(std::move(kept), is_greatest);
  }

  ClosedForm comparison(const ClosedForm& left, const ClosedForm& right, unsigned orders) const {
    const ClosedForm gap = (*this)(left - right);
    unsigned possible = Kernel::kLess | Kernel::kEqual | Kernel::kGreater;
    if (const int weak = gap.is_zero() ? 0 : weak_sign_of(gap, domain_); weak != 0)
      possible =
          (weak < 0 ? Kernel::kLess : Kernel::kGreater) | (sign_of(gap, domain_) == 0 ? Kernel::kEqual : 0);
    if (gap.is_zero() || (possible & orders) == 0 || (possible & ~orders) == 0)
      return ((gap.is_zero() ? Kernel::kEqual : possible) & orders) != 0 ? 1 : 0;
    // t + 1 == 2 is t == 1.
    for (const RationalFunction& time : domain_.times().variables) {
      if (orders != Kernel::kEqual || !gap.is_rational()) break;
      const RationalFunction slope = derivative(gap.rational(), time.powers()[0].factor);
      const RationalFunction place = slope.is_zero() ? time : time - gap.rational() / slope;
      if (!place.is_number()) continue;
      if (place.coefficient() < 0 || (domain_.times().are_whole && !place.coefficient().is_integer()))
        return 0;
      return closed::compare(time, place, orders);
    }
    return closed::compare(left, right, orders);
  }

  /// (t == 2) f(t) is (t == 2) f(2).
  static ClosedForm at_fixed_times(const ClosedForm& value) {
    std::vector<ClosedForm> parts{ClosedForm(value.field(), {})};
    for (const ClosedTerm& term : value.terms()) {
      ClosedForm& part = parts.emplace_back(value.field(), std::vector{term});
      for (std::size_t i = 0; i < term.kernels.size(); ++i) {
        const Kernel& own = *term.kernels[i].kernel;
        if (own.orders != Kernel::kEqual || !own.arguments[1].is_number()) continue;
        const std::vector<ClosedForm> variables = closed_variables(value.field());
        const auto variable = std::ranges::find(variables, own.arguments[0]);
        if (variable == variables.end()) continue;
        part = form_of(term.kernels[i], value.field()) *
               substituted(without(term, i, value.field()), variable - variables.begin(), own.arguments[1]);
        break;
      }
    }
    return ClosedForm::sum(parts);
  }

  static ClosedForm with_root_sums_merged(const ClosedForm& value) {
    const FieldPointer& field = value.field();
    std::vector<ClosedForm> parts{ClosedForm(field, {})};
    std::map<FactorId, std::vector<std::pair<ClosedTerm, std::size_t>>> sums;
    const auto is_sum = [](const KernelPower& power) { return power->head == Kernel::Head::RootSum; };
    for (ClosedTerm& term : value.terms()) {
      const std::size_t place = std::ranges::find_if(term.kernels, is_sum) - term.kernels.begin();
      if (std::ranges::count_if(term.kernels, is_sum) != 1 || term.kernels[place].exponent != 1) {
        parts.push_back({field, {std::move(term)}});
      } else {
        sums[term.kernels[place]->arguments[0].rational().powers()[0].factor].emplace_back(term, place);
      }
    }
    for (const auto& [polynomial, alike] : sums) {
      std::vector<ClosedForm> bodies;
      for (const auto& [term, place] : alike) {
        if (alike.size() == 1) parts.push_back({field, {term}});
        if (alike.size() > 1)
          bodies.push_back(without(term, place, field) * term.kernels[place]->arguments[1]);
      }
      if (bodies.empty()) continue;
      parts.push_back(closed::root_sum(RationalFunction::product_of(wider(field), {{polynomial, 1}}),
                                       ClosedForm::sum(bodies), wider(field)));
    }
    return ClosedForm::sum(parts);
  }

  /// An algebraic number that is more than a sum of square roots becomes one root.
  static ClosedForm as_one_number(const ClosedForm& value) {
    const auto is_tangled = [](const Kernel& kernel) {
      return kernel.head == Kernel::Head::Number || kernel.head == Kernel::Head::Sum;
    };
    const bool is_one = value.kernel() != nullptr && value.kernel()->head == Kernel::Head::Number;
    if (is_one || !value.has_kernel(is_tangled) || has_parameter(value)) return value;
    const std::optional<Algebraic> number = algebraic_of(value);
    return number ? closed::number(*number, value.field()) : value;
  }

  const Domain& domain_;
};

/// `value` times the sums that it divides by.
ClosedForm cleared(ClosedForm value) {
  while (true) {
    std::optional<KernelPower> lowest;
    for (const ClosedTerm& term : value.terms()) {
      for (const KernelPower& power : term.kernels) {
        if (power->head == Kernel::Head::Sum && (!lowest || power.exponent < lowest->exponent))
          lowest = power;
      }
    }
    if (!lowest) return value;
    std::vector<ClosedForm> parts;
    for (const ClosedTerm& term : value.terms()) {
      const auto own = std::ranges::find_if(
          term.kernels, [&](const KernelPower& power) { return *power.kernel == *lowest->kernel; });
      const bool has_it = own != term.kernels.end();
      parts.push_back((has_it ? without(term, own - term.kernels.begin(), value.field())
                              : ClosedForm(value.field(), {term})) *
                      (*lowest)->arguments[0].pow((has_it ? own->exponent : 0) - lowest->exponent));
    }
    value = ClosedForm::sum(parts);
  }
}

}  // namespace

ClosedForm simplified(const ClosedForm& value, const Domain& domain) {
  return Simplifier(domain)(value);
}

std::optional<bool> vanishes(const ClosedForm& value, const Domain& domain) {
  if (value.is_rational()) return value.is_zero();
  const ClosedForm plain = simplified(value, domain);
  if (plain.is_rational()) return plain.is_zero();
  const auto is_not_zero = [&](std::span<const Rational> point, std::int64_t most_bits) {
    const Enclosure found = enclosure_of(plain, point, 1, most_bits);
    return found.kind == Enclosure::Kind::Finite ? found.ball.sign() != 0
                                                 : found.kind == Enclosure::Kind::Infinite;
  };
  const std::vector<std::vector<Rational>> none(1);
  const auto& points = has_parameter(plain) ? domain.samples(plain.field()) : none;
  for (const std::int64_t most_bits : {std::int64_t{256}, kMostBitsForASign / 4}) {
    if (std::ranges::any_of(points, [&](const auto& point) { return is_not_zero(point, most_bits); }))
      return false;
    if (most_bits == 256 && simplified(cleared(plain), domain).is_zero()) return true;
  }
  if (const std::optional<Algebraic> number = has_parameter(plain) ? std::nullopt : algebraic_of(plain))
    return *number == Algebraic(0);
  // The samples miss all but the first few times.
  const std::vector<ClosedTerm> terms = plain.terms();
  const auto is_at_one_time = [&](const ClosedTerm& term) {
    return term.kernels.size() == 1 && term.kernels[0]->orders == Kernel::kEqual &&
           term.kernels[0]->arguments[1].is_number() && term.kernels[0]->arguments[0].is_rational() &&
           domain.is_time(term.kernels[0]->arguments[0].rational());
  };
  if (std::ranges::all_of(terms, is_at_one_time) || sign_of(plain, domain.interior()) != 0) return false;
  return {};
}

}  // namespace mkc
