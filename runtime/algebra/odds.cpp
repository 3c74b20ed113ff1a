// Reversing the coefficients turns x into 1/x, so the change is a Taylor shift between two reversals.

#include "runtime/algebra/odds.h"

#include <map>

#include "runtime/algebra/flint.h"

namespace mkc {

Polynomial with_odds(const Polynomial& polynomial, std::size_t variable, OddsChange direction) {
  const std::int64_t degree = polynomial.degrees()[variable];
  if (degree <= 0) return polynomial;
  std::map<Exponents, std::vector<std::pair<std::int64_t, Rational>>> lines;
  for (Term& term : polynomial.terms()) {
    const auto exponent = static_cast<std::int64_t>(std::exchange(term.exponents[variable], 0));
    lines[term.exponents].emplace_back(degree - exponent, term.coefficient);
  }
  const auto length = static_cast<double>(degree + 1);
  const double words = polynomial.size() / static_cast<double>(polynomial.term_count()) + length / 64;
  polynomial.charge(static_cast<double>(lines.size()) * length * (100 + length * words / 4));

  std::vector<Term> terms;
  const fmpz step = static_cast<int>(direction);
  for (const auto& [exponents, coefficients] : lines) {
    fmpz_poly_struct line;
    fmpz_poly_init(&line);
    for (const auto& [exponent, coefficient] : coefficients)
      fmpz_poly_set_coeff_fmpz(&line, exponent, fmpq_numref(Flint::raw(coefficient)));
    fmpz_poly_taylor_shift(&line, &line, &step);
    for (slong i = 0; i < line.length; ++i) {
      if (fmpz_is_zero(line.coeffs + i) == 0)
        terms.emplace_back(Term{Flint::integer(line.coeffs + i), exponents}).exponents[variable] = degree - i;
    }
    fmpz_poly_clear(&line);
  }
  return Polynomial::from_terms(polynomial.ring(), terms);
}

RationalFunction with_odds(const RationalFunction& function, FactorId variable, OddsChange direction) {
  if (function.is_number()) return function;
  const FieldPointer& field = function.field();
  std::int64_t degree = 0;
  function.for_each_factor([&](const Polynomial& factor, std::int64_t exponent) {
    degree += exponent * factor.degrees()[variable];
  });
  const RationalFunction result = function.with_factors([&](const Polynomial& factor) {
    return RationalFunction(field, with_odds(factor, variable, direction));
  });
  return result * (1 + RationalFunction::variable(field, variable) * static_cast<std::int64_t>(direction))
                      .pow(-degree);
}

}  // namespace mkc
