#include "runtime/algebra/rational_point.h"

namespace mkc {

Rational RationalPoint::evaluate(const Polynomial& polynomial) const {
  Rational total;
  Term term;
  for (std::size_t i = 0; i < polynomial.term_count(); ++i) {
    polynomial.read_term(i, term);
    for (std::size_t variable = 0; variable < term.exponents.size(); ++variable) {
      const auto exponent = static_cast<std::int64_t>(term.exponents[variable]);
      if (exponent != 0) term.coefficient = term.coefficient * coordinates_[variable].pow(exponent);
    }
    total += term.coefficient;
  }
  return total;
}

Rational RationalPoint::operator()(const RationalFunction& value) {
  Rational product =
      value.cofactor() ? value.coefficient() * evaluate(value.cofactor()) : value.coefficient();
  for (const auto& [factor, exponent] : value.powers()) {
    const auto [entry, is_new] = factors_.try_emplace(factor);
    if (is_new) entry->second = evaluate(value.field()->factor(factor));
    product = product * entry->second.pow(exponent);
  }
  return product;
}

}  // namespace mkc
