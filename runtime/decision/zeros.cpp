// Zeros, as formulas in the other variables if there are any.

#include <algorithm>

#include "runtime/algebra/one_variable.h"
#include "runtime/decision/conditions.h"
#include "runtime/decision/parts.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

class ZeroFinder {
 public:
  ZeroFinder(const Axis& axis, const Domain& domain) : axis_(axis), domain_(domain) {}

  /// They are in no order, and may lie outside the domain.
  std::vector<Zero> operator()(const ClosedForm& value) const {
    if (!mentions(value, axis_.variable) || sign_of(value, domain_) != 0) return {};
    std::vector<Zero> zeros;
    const auto add = [&](const ClosedForm& function, const ClosedForm& condition) {
      for (Zero& zero : (*this)(function)) {
        zero.condition =
            closed::both(zero.condition, substituted(condition, axis_.variable, zero.place.value));
        zeros.push_back(std::move(zero));
      }
    };
    if (const std::optional<Branches> branches = branches_of(value)) {
      add(branches->yes, branches->condition);
      add(branches->no, closed::negation(branches->condition));
      return zeros;
    }
    if (outer_kernel(value, Kernel::Head::Infinity)) return {};
    const Fraction fraction = fraction_of(value);
    const auto factors = factors_in(fraction.scale, axis_.variable);
    if (!fraction.sums.empty() || factors.size() + (mentions(fraction.above, axis_.variable) ? 1 : 0) > 1) {
      ClosedForm has_value = 1;
      for (const ClosedForm& sum : fraction.sums)
        has_value = closed::both(has_value, has_sign(sum, Kernel::kLess | Kernel::kGreater));
      for (const auto& [factor, exponent] : factors) {
        if (exponent < 0)
          has_value = closed::both(has_value, has_sign(factor, Kernel::kLess | Kernel::kGreater));
      }
      for (const auto& [factor, exponent] : factors) {
        if (exponent > 0) add(factor, has_value);
      }
      add(fraction.above, has_value);
      return zeros;
    }
    if (!factors.empty() && factors[0].second < 0) return {};
    const ClosedForm core = factors.empty() ? fraction.above : ClosedForm(factors[0].first);
    if (const auto c = polynomial_in(core, axis_); c && c->size() <= 3) return of_polynomial(*c);
    if (!axis_.has_others(core)) {
      for (const Stretch& own : signs_along(core, axis_, whole_line()).zero) {
        if (own.low.ball || !own.is_point()) refuse_others(value, axis_);
        zeros.push_back({own.low});
      }
    } else if (const std::optional<Rays> rays = rays_of(core, axis_, domain_)) {
      for (const Stretch& own : rays->signs.zero) zeros.push_back({Place(own.low.value * rays->other)});
    } else if (const auto found = exponential_polynomial(core, axis_, domain_)) {
      const Domain positive = domain_.without(axis_.variable).narrowed({axis_.function()});
      for (const Zero& zero : ZeroFinder(axis_, positive)(found->polynomial)) {
        const ClosedForm& u = zero.place.value;
        if (u.is_zero() || weak_sign_of(u, domain_) < 0) continue;
        add(found->exponent - closed::log(u),
            closed::both(zero.condition, closed::compare(u, 0, Kernel::kGreater)));
      }
    } else if (const auto root = outer_kernel(core, Kernel::Head::Sqrt)) {
      auto parts = powers_of(core, *root->kernel);
      const ClosedForm& radicand = (*root)->arguments[0];
      add(parts[0].pow(2) - parts[1].pow(2) * radicand,
          closed::both(closed::compare(parts[0] * parts[1], 0, Kernel::kLess | Kernel::kEqual),
                       closed::compare(radicand, 0, Kernel::kGreater | Kernel::kEqual)));
    } else {
      refuse_others(value, axis_);
    }
    return zeros;
  }

 private:
  ClosedForm has_sign(const ClosedForm& value, unsigned orders) const {
    return simplified(closed::compare(value, 0, orders), domain_);
  }

  std::vector<Zero> of_polynomial(const std::vector<ClosedForm>& c) const {
    const ClosedForm has_degree = has_sign(c.back(), Kernel::kLess | Kernel::kGreater);
    if (c.size() == 2) return {{Place(-c[0] / c[1]), has_degree}};
    std::vector<Zero> zeros;
    const ClosedForm gap = c[1] * c[1] - 4 * c[0] * c[2];
    const ClosedForm is_real = has_sign(gap, Kernel::kGreater | Kernel::kEqual);
    for (const int side : {-1, 1}) {
      if (is_real.is_zero()) break;
      const int sign = sign_of(c[2], domain_);
      const ClosedForm size = sign != 0 ? c[2] * sign : closed::abs(c[2]);
      zeros.push_back({Place(simplified(-c[1] / (2 * c[2]) + side * closed::sqrt(gap) / (2 * size), domain_)),
                       closed::both(has_degree, side < 0 ? is_real : has_sign(gap, Kernel::kGreater))});
    }
    if (has_degree != 1 && !c[1].is_zero()) {
      zeros.push_back({Place(-c[0] / c[1]), closed::both(closed::negation(has_degree),
                                                         has_sign(c[1], Kernel::kLess | Kernel::kGreater))});
    }
    return zeros;
  }

  const Axis& axis_;
  const Domain& domain_;
};

}  // namespace

std::vector<Zero> zeros_of(const ClosedForm& value, const Axis& axis, const Line& line,
                           const Domain& domain) {
  std::vector<Zero> zeros;
  if (value.is_zero() || (!axis.has_others(value) && !has_parameter(line))) {
    for (const Stretch& own : value.is_zero() ? line : signs_along(value, axis, line).zero) {
      if (!own.is_point()) refuse_range(axis);
      zeros.push_back({own.low});
    }
    return zeros;
  }
  if (axis.is_whole) refuse_others(value, axis);
  for (Zero& zero : ZeroFinder(axis, domain)(value.in(axis.field))) {
    zero.condition = decided(closed::both(zero.condition, lies_in(zero.place.value, line)), domain);
    if (zero.condition.is_zero()) continue;
    // Each must be proved to lie on one side of each other.
    std::size_t place = 0;
    for (std::size_t i = 0; i < zeros.size(); ++i) {
      const int sign = weak_sign_of(zero.place.value - zeros[i].place.value, domain);
      const auto is_always = [&](unsigned wrong) {
        const ClosedForm both_exist = closed::both(zero.condition, zeros[i].condition);
        return decided(
                   closed::both(both_exist, closed::compare(zero.place.value, zeros[i].place.value, wrong)),
                   domain)
            .is_zero();
      };
      if (sign > 0 || (sign == 0 && is_always(Kernel::kLess))) {
        place = i + 1;
      } else if (sign == 0 && !is_always(Kernel::kGreater)) {
        refuse_others(value, axis);
      }
    }
    zeros.insert(zeros.begin() + static_cast<std::ptrdiff_t>(place), std::move(zero));
  }
  return zeros;
}

}  // namespace mkc
