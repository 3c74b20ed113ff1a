// Solves inequalities for one variable, by the signs of their factors, while other variables are open.

#include <algorithm>

#include "runtime/algebra/one_variable.h"
#include "runtime/decision/conditions.h"
#include "runtime/decision/parts.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

using closed::both;
using closed::either;

class InequalitySolver {
 public:
  InequalitySolver(const Axis& axis, const Domain& domain)
      : axis_(axis), domain_(domain), line_(line_around(axis, domain)) {}

  ClosedForm operator()(const ClosedForm& condition) const {
    if (!mentions(condition, axis_.variable)) return decided(condition, domain_);
    if (!axis_.has_others(condition))
      return condition_for(where(condition, axis_, line_), axis_, line_, domain_);
    const Kernel& kernel = *condition.kernel();
    std::vector<ClosedForm> parts;
    if (kernel.head != Kernel::Head::Compare) {
      for (const ClosedForm& part : kernel.arguments) parts.push_back((*this)(part));
      return closed::junction(kernel.head, parts);
    }
    const ClosedForm gap = kernel.arguments[0] - kernel.arguments[1];
    for (const int sign : signs_to_show(kernel.orders))
      parts.push_back(positive(gap * sign, (kernel.orders & Kernel::kEqual) != 0));
    return closed::junction(kernel.orders == Kernel::kEqual ? Kernel::Head::And : Kernel::Head::Or, parts);
  }

 private:
  using Factors = std::vector<std::pair<ClosedForm, std::int64_t>>;

  ClosedForm positive(const ClosedForm& value, bool is_weak) const {
    if (!mentions(value, axis_.variable) || !axis_.has_others(value))
      return (*this)(is_positive(value, is_weak));
    if (branches_of(value) || outer_kernel(value, Kernel::Head::Infinity))
      return (*this)(*plainer_sign(value, is_weak));
    const Fraction fraction = fraction_of(value);
    Factors open;
    std::int64_t sign = fraction.scale.coefficient().sign();
    ClosedForm has_value = 1;
    const auto take = [&](const ClosedForm& factor, std::int64_t exponent) {
      const int own = sign_of(factor, domain_);
      if (own == 0) open.emplace_back(factor, exponent);
      if (own == 0 && exponent < 0) has_value = both(has_value, is_not_zero(factor));
      if (own < 0 && exponent % 2 != 0) sign = -sign;
    };
    for (const auto [factor, exponent] : Powers(fraction.scale.factored().powers()))
      take(RationalFunction::product_of(axis_.field, {{factor, 1}}), exponent);
    for (const ClosedForm& sum : fraction.sums) take(sum, -1);
    take(fraction.above, 1);
    if (constexpr std::size_t kMostFactors = 6; open.size() > kMostFactors) refuse_others(value, axis_);
    const ClosedForm result = of_product(open, sign, is_weak);
    return is_weak ? both(result, has_value) : result;
  }

  ClosedForm is_not_zero(const ClosedForm& factor) const {
    return either(of_factor(-factor, false), of_factor(factor, false));
  }

  ClosedForm of_product(std::span<const Factors::value_type> factors, std::int64_t sign, bool is_weak) const {
    if (factors.empty()) return sign > 0 ? 1 : 0;
    const auto& [first, exponent] = factors[0];
    const ClosedForm same = of_product(factors.subspan(1), sign, is_weak);
    const bool may_vanish = is_weak && exponent > 0;
    if (exponent % 2 == 0)
      return may_vanish ? either(same, both(of_factor(first, true), of_factor(-first, true)))
                        : both(same, is_not_zero(first));
    const ClosedForm opposite = of_product(factors.subspan(1), -sign, is_weak);
    return either(opposite.is_zero() ? 0 : both(of_factor(-first, may_vanish), opposite),
                  same.is_zero() ? 0 : both(of_factor(first, may_vanish), same));
  }

  ClosedForm of_factor(const ClosedForm& value, bool is_weak) const {
    if (!mentions(value, axis_.variable) || !axis_.has_others(value))
      return (*this)(is_positive(value, is_weak));
    if (const auto c = polynomial_in(value, axis_); c && c->size() <= 3) return of_polynomial(*c, is_weak);
    if (const std::optional<Rays> rays = rays_of(value, axis_, domain_)) {
      const Line part = rays->signs.where(Kernel::kGreater | (is_weak ? Kernel::kEqual : 0));
      return with_bounds_times(condition_for(part, axis_, rays->line, Domain()), rays->other);
    }
    if (const auto found = exponential_polynomial(value, axis_, domain_)) {
      Axis real = axis_;
      real.is_whole = false;
      const Domain others = domain_.without(axis_.variable).narrowed({axis_.function()});
      return in_exponent(isolated(is_positive(found->polynomial, is_weak), real, others), found->exponent);
    }
    const std::optional<ClosedForm> plainer = plainer_sign(value, is_weak);
    if (!plainer) refuse_others(value, axis_);
    return (*this)(*plainer);
  }

  static ClosedForm with_bounds_times(const ClosedForm& condition, const ClosedForm& scale) {
    if (condition.is_number()) return condition;
    const Kernel& kernel = *condition.kernel();
    if (kernel.head == Kernel::Head::Compare)
      return closed::compare(kernel.arguments[0], kernel.arguments[1] * scale, kernel.orders);
    std::vector<ClosedForm> parts;
    for (const ClosedForm& part : kernel.arguments) parts.push_back(with_bounds_times(part, scale));
    return closed::junction(kernel.head, parts);
  }

  /// `condition` has been solved for a variable that stands for exp(`exponent`).
  ClosedForm in_exponent(const ClosedForm& condition, const ClosedForm& exponent) const {
    if (!mentions(condition, axis_.variable)) return condition;
    const Kernel& kernel = *condition.kernel();
    std::vector<ClosedForm> parts;
    if (kernel.head != Kernel::Head::Compare) {
      for (const ClosedForm& part : kernel.arguments) parts.push_back(in_exponent(part, exponent));
      return closed::junction(kernel.head, parts);
    }
    const ClosedForm& bound = kernel.arguments[1];
    const ClosedForm has_logarithm = (*this)(is_positive(bound, false));
    const ClosedForm inner =
        has_logarithm.is_zero() ? 0 : (*this)(closed::compare(exponent, closed::log(bound), kernel.orders));
    return (kernel.orders & Kernel::kGreater) != 0 ? either(closed::negation(has_logarithm), inner)
                                                   : both(has_logarithm, inner);
  }

  ClosedForm of_polynomial(std::vector<ClosedForm> c, bool is_weak) const {
    if (c.size() == 1) return (*this)(is_positive(c[0], is_weak));
    const auto beside = [&](const ClosedForm& place, int side) {
      return closed::compare(axis_.function(), simplified(place, domain_),
                             (side < 0 ? Kernel::kLess : Kernel::kGreater) | (is_weak ? Kernel::kEqual : 0));
    };
    const ClosedForm lead = c.back();
    ClosedForm result;
    for (const int sign : {1, -1}) {
      const ClosedForm has_sign = (*this)(is_positive(lead * sign, false));
      if (has_sign.is_zero()) continue;
      ClosedForm own;
      if (c.size() == 2) {
        own = beside(-c[0] / lead, sign);
      } else {
        const ClosedForm gap = c[1] * c[1] - 4 * c[0] * lead;
        const ClosedForm are_real = (*this)(is_positive(gap, true));
        const ClosedForm middle = -c[1] / (2 * lead);
        const ClosedForm half = closed::sqrt(gap) / (2 * sign * lead);
        own = are_real.is_zero() ? ClosedForm(sign > 0 ? 1 : 0)
              : sign > 0         ? either((*this)(is_positive(-gap, false)),
                                          either(beside(middle - half, -1), beside(middle + half, 1)))
                                 : both(are_real, both(beside(middle - half, 1), beside(middle + half, -1)));
      }
      result = either(result, both(has_sign, own));
    }
    const ClosedForm is_lower = (*this)(both(is_positive(lead, true), is_positive(-lead, true)));
    c.pop_back();
    return is_lower.is_zero() ? result : either(result, both(is_lower, of_polynomial(std::move(c), is_weak)));
  }

  const Axis& axis_;
  const Domain& domain_;
  Line line_;
};

}  // namespace

ClosedForm isolated(const ClosedForm& condition, const Axis& axis, const Domain& domain) {
  return pruned(InequalitySolver(axis, domain)(condition).in(axis.field), domain);
}

}  // namespace mkc
