#include "runtime/algebra/homogeneous.h"

#include <algorithm>

namespace mkc {
namespace {

/// `value` with `change(term, degree)` applied to each term of each factor.
RationalFunction changed(const RationalFunction& value, const auto& change) {
  return value.with_factors([&](const Polynomial& factor) {
    const std::int64_t degree = factor.degree();
    return RationalFunction(value.field(),
                            factor.with_terms(factor.ring(), [&](Term& term) { change(term, degree); }));
  });
}

std::int64_t degree_of(const RationalFunction& value) {
  std::int64_t degree = 0;
  value.for_each_factor(
      [&](const Polynomial& polynomial, std::int64_t exponent) { degree += exponent * polynomial.degree(); });
  return degree;
}

}  // namespace

std::optional<Homogeneity> Homogeneity::of(std::span<const RationalFunction> values) {
  Homogeneity found;
  found.degree_ = degree_of(values[0]);
  std::vector<std::size_t> uses;
  bool holds = true;
  for (const RationalFunction& value : values) {
    holds = holds && degree_of(value) == found.degree_;
    if (!value.is_number()) found.field_ = value.field();
    value.for_each_factor([&](const Polynomial& polynomial, std::int64_t /*exponent*/) {
      holds = holds && polynomial.is_homogeneous();
      if (!holds) return;
      for (const Term& term : polynomial.terms()) {
        uses.resize(term.exponents.size());
        std::ranges::transform(uses, term.exponents, uses.begin(), std::plus());
      }
    });
  }
  if (!holds || !found.field_) return {};
  found.variable_ = static_cast<FactorId>(std::ranges::max_element(uses) - uses.begin());
  return found;
}

RationalFunction Homogeneity::flattened(const RationalFunction& value) const {
  return changed(value, [&](Term& term, std::int64_t /*degree*/) { term.exponents[variable_] = 0; });
}

RationalFunction Homogeneity::restored(const RationalFunction& value, std::int64_t order) const {
  return changed(value, [&](Term& term,
                            std::int64_t degree) { term.exponents[variable_] = degree - term.degree(); }) *
         RationalFunction::variable(field_, variable_).pow(order * degree_ - degree_of(value));
}

}  // namespace mkc
