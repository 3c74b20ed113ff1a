#include "runtime/algebra/homogeneous.h"

#include <algorithm>
#include <numeric>

namespace mkc {
namespace {

std::int64_t degree_of(const Term& term) {
  return static_cast<std::int64_t>(std::reduce(term.exponents.begin(), term.exponents.end()));
}

/// Calls `visit(polynomial, exponent)` for each factor.
void for_each_factor(const RationalFunction& value, const auto& visit) {
  for (const auto& [factor, exponent] : value.powers())
    visit(Polynomial(value.field()->factor(factor)), exponent);
  if (value.cofactor()) visit(value.cofactor(), 1);
}

/// `value` with `change(term, degree)` applied to each term of each factor.
RationalFunction changed(const RationalFunction& value, const auto& change) {
  RationalFunction result = value.coefficient();
  for_each_factor(value, [&](const Polynomial& polynomial, std::int64_t exponent) {
    std::vector<Term> terms(polynomial.term_count());
    const std::int64_t degree = polynomial.degree();
    for (std::size_t i = 0; i < terms.size(); ++i) {
      polynomial.read_term(i, terms[i]);
      change(terms[i], degree);
    }
    result = result *
             RationalFunction(value.field(), Polynomial::from_terms(polynomial.ring(), terms)).pow(exponent);
  });
  return result;
}

std::int64_t degree_of(const RationalFunction& value) {
  std::int64_t degree = 0;
  for_each_factor(value, [&](const Polynomial& polynomial, std::int64_t exponent) {
    degree += exponent * polynomial.degree();
  });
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
    for_each_factor(value, [&](const Polynomial& polynomial, std::int64_t /*exponent*/) {
      const std::int64_t degree = polynomial.degree();
      Term term;
      for (std::size_t i = 0; holds && i < polynomial.term_count(); ++i) {
        polynomial.read_term(i, term);
        holds = degree_of(term) == degree;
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
                            std::int64_t degree) { term.exponents[variable_] = degree - degree_of(term); }) *
         RationalFunction::variable(field_, variable_).pow(order * degree_ - degree_of(value));
}

}  // namespace mkc
