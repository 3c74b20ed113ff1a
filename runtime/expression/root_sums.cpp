// The functions of closed forms that run over the roots of a polynomial.

#include <algorithm>

#include "runtime/expression/functions.h"
#include "runtime/expression/substitution.h"

namespace mkc::closed {
namespace {

RationalFunction linear_root(const RationalFunction& polynomial, const FieldPointer& wide) {
  return -RootField(polynomial, wide).monic()[0];
}

/// One of the two square roots, with the squares taken out.
ClosedForm either_square_root(const RationalFunction& value, const FieldPointer& field) {
  Powers outside;
  for (const auto [factor, exponent] : Powers(value.factored().powers())) {
    const std::int64_t half = (exponent - (exponent % 2 != 0 ? 1 : 0)) / 2;
    if (half != 0) outside.push_back({factor, half});
  }
  const RationalFunction root = RationalFunction::product_of(field, std::move(outside));
  return sqrt(ClosedForm(value / root.pow(2)).in(field)) * root;
}

ClosedForm sum_over_irreducible(const RationalFunction& polynomial, const ClosedForm& body,
                                const FieldPointer& wide) {
  const RootField roots(polynomial, wide);
  std::vector<ClosedForm> parts{ClosedForm(wide->narrower(), {})};
  std::vector<ClosedTerm> kept;
  for (ClosedTerm& term : body.terms()) {
    if (roots.vanishes(term.coefficient)) continue;
    const ClosedForm kernels(wide, {{1, term.kernels}});
    if (mentions(kernels, last_of(wide))) {
      kept.push_back(std::move(term));
    } else {
      parts.push_back(kernels.in(wide->narrower()) * roots.trace(term.coefficient));
    }
  }
  if (kept.empty()) return ClosedForm::sum(parts);
  ClosedForm rest(wide, std::move(kept));
  // The power of a root that is not real has no spelling in real terms, since the language has no arccos.
  const bool has_power = rest.has_kernel([&](const Kernel& kernel) {
    return kernel.head == Kernel::Head::Power && mentions(kernel.arguments[0], last_of(wide));
  });
  const auto is_real = [](const RationalFunction& gap) {
    return gap.is_number() && gap.coefficient().sign() > 0;
  };
  if (roots.degree() == 2 && (!has_power || is_real(discriminant(polynomial, wide)))) {
    parts.push_back(sum_over_pair(polynomial, rest, wide));
  } else {
    const std::int64_t sign = rest.terms()[0].coefficient.coefficient().sign();
    parts.push_back(ClosedForm::of({Kernel::Head::RootSum, {polynomial, rest * sign}}, wide->narrower()) *
                    sign);
  }
  return ClosedForm::sum(parts);
}

/// The residue of exp(x time), or of x^time, over (x - `root`)^(j + 1), less that function at the root.
ClosedForm factor_of_part(const ClosedForm& time, const RationalFunction& root, std::int64_t j,
                          bool is_in_steps, const ClosedForm& before) {
  return j == 0 ? before : is_in_steps ? before * (time - (j - 1)) / ClosedForm(root * j) : before * time / j;
}

}  // namespace

ClosedForm at(const ClosedForm& value, const ClosedForm& place, const FieldPointer& wide) {
  std::vector<ClosedForm> images = closed_variables(wide->narrower());
  images.push_back(place);
  return substituted(value.in(wide), images, wide->narrower());
}

RationalFunction discriminant(const RationalFunction& quadratic, const FieldPointer& wide) {
  const Univariate c = RootField(quadratic, wide).monic();
  return c[1] * c[1] - 4 * c[0];
}

ClosedForm sum_over_pair(const RationalFunction& quadratic, const ClosedForm& body,
                         const FieldPointer& wide) {
  const RootField roots(quadratic, wide);
  const ClosedForm linear = body.mapped(
      wide, [&](const RationalFunction& value) { return polynomial_of(roots.reduced(value), wide); },
      [&](const KernelPower& power) { return form_of(power, wide); });
  const ClosedForm gap = either_square_root(discriminant(quadratic, wide), wide->narrower());
  return at(linear, (gap - roots.monic()[1]) / 2, wide) + at(linear, (-gap - roots.monic()[1]) / 2, wide);
}

ClosedForm root_sum(const RationalFunction& polynomial, const ClosedForm& body, const FieldPointer& wide) {
  if (polynomial.is_zero()) throw NoValue("the polynomial of a `rootsum` is 0");
  std::vector<ClosedForm> parts{ClosedForm(wide->narrower(), {})};
  for (const auto& [factor, multiplicity] : factors_in(polynomial, last_of(wide))) {
    const bool is_linear = degree_in(factor, last_of(wide)) == 1;
    parts.push_back((is_linear ? at(body, linear_root(factor, wide), wide)
                               : sum_over_irreducible(factor, body.in(wide), wide)) *
                    multiplicity);
  }
  return ClosedForm::sum(parts);
}

ClosedForm greatest_root(const RationalFunction& polynomial, const FieldPointer& wide) {
  const FieldPointer field = wide->narrower();
  const auto factors = factors_in(polynomial, last_of(wide));
  std::optional<Algebraic> greatest_number;
  std::vector<ClosedForm> candidates;
  RationalFunction product = 1;
  bool has_formula = true;
  for (const auto& [factor, multiplicity] : factors) {
    const Univariate c = RootField(factor, wide).monic();
    product = product * factor;
    if (std::ranges::all_of(c, &RationalFunction::is_number)) {
      std::vector<Rational> numbers;
      for (const RationalFunction& own : c) numbers.push_back(own.coefficient());
      const std::vector<Algebraic> roots = Algebraic::real_roots(numbers, wide->ring()->budget());
      if (!roots.empty() && (!greatest_number || *greatest_number < roots.back()))
        greatest_number = roots.back();
    } else if (c.size() == 2) {
      candidates.emplace_back(-c[0]);
    } else if (c.size() == 3) {
      // The real part of a pair that is not real is no greater than the root that is wanted.
      const ClosedForm gap = discriminant(factor, wide);
      candidates.push_back((sqrt(factors.size() == 1 ? gap : extreme({gap, 0}, true)) - c[1]) / 2);
    } else {
      has_formula = false;
    }
  }
  if (!has_formula) return ClosedForm::of({Kernel::Head::GreatestRoot, {product}}, field);
  if (greatest_number) candidates.push_back(number(*greatest_number, field));
  if (candidates.empty()) throw NoValue("this polynomial has no real root");
  return extreme(std::move(candidates), true).in(field);
}

ClosedForm in_time(const PartialFractions& fractions, const ClosedForm& time, bool is_in_steps,
                   const FieldPointer& wide) {
  std::vector<ClosedForm> terms{ClosedForm(wide->narrower(), {})};
  for (const Pole& pole : fractions) {
    const ClosedForm t = time.in(pole.is_rational() ? wide->narrower() : wide);
    const RationalFunction root = pole.is_rational() ? pole.place : last_variable(wide);
    std::vector<ClosedForm> parts;
    ClosedForm factor = 1;
    for (std::int64_t j = 0; j < std::ssize(pole.parts); ++j) {
      factor = is_in_steps && root.is_zero() ? compare(t, j, Kernel::kEqual)
                                             : factor_of_part(t, root, j, is_in_steps, factor);
      parts.push_back(factor * pole.parts[j]);
    }
    const ClosedForm mode = !is_in_steps ? exp(t * root) : root.is_zero() ? 1 : power(root, t);
    const ClosedForm term = ClosedForm::sum(parts) * mode;
    terms.push_back(pole.is_rational() ? term : root_sum(pole.polynomial, term, wide));
  }
  return ClosedForm::sum(terms);
}

}  // namespace mkc::closed
