#include "runtime/algebra/root_isolation.h"

#include "runtime/algebra/univariate.h"

namespace mkc {

bool isolate_roots(std::span<const Rational> coefficients, std::vector<ComplexBall>& roots, std::int64_t bits,
                   std::int64_t steps) {
  const slong degree = std::ssize(coefficients);
  acb_poly_t polynomial;
  acb_poly_init(polynomial);
  acb_poly_set_coeff_si(polynomial, degree, 1);
  for (slong k = 0; k < degree; ++k) acb_set_fmpq(polynomial->coeffs + k, Flint::raw(coefficients[k]), bits);
  acb_ptr guesses = _acb_vec_init(2 * degree);
  acb_ptr found = guesses + degree;
  for (slong k = 0; k < std::ssize(roots); ++k)
    acb_set_arb_arb(guesses + k, Arb::raw(roots[k].real), Arb::raw(roots[k].imaginary));
  const slong isolated =
      acb_poly_find_roots(found, polynomial, roots.empty() ? nullptr : guesses, steps, bits);
  roots.clear();
  for (slong k = 0; k < degree; ++k) {
    roots.push_back({Arb::made(bits, [&](arb_ptr part) { acb_get_real(part, found + k); }),
                     Arb::made(bits, [&](arb_ptr part) { acb_get_imag(part, found + k); })});
  }
  _acb_vec_clear(guesses, 2 * degree);
  acb_poly_clear(polynomial);
  return isolated == degree;
}

std::vector<Acb> complex_roots(const IntegerPolynomial& irreducible, std::span<const Algebraic> real,
                               std::int64_t bits, Budget& budget) {
  const auto degree = static_cast<double>(irreducible->length - 1);
  const bool is_real = std::ssize(real) == irreducible->length - 1;
  const double products = degree * degree * (is_real ? 30 : 20 + 2 * degree + coefficient_words(irreducible));
  budget.spend(Limit::Work, work_units(products * (200 + 4 * ball_cost(bits))),
               "finding the roots of a polynomial");
  std::vector<Acb> roots(irreducible->length - 1);
  if (!is_real) arb_fmpz_poly_complex_roots(roots[0], irreducible, 0, bits);
  for (std::size_t k = 0; is_real && k < roots.size(); ++k)
    acb_set_arb(roots[k], Arb::raw(real[k].enclosure(bits)));
  return roots;
}

std::vector<ComplexBall> complex_roots(std::span<const Rational> coefficients, std::int64_t bits,
                                       Budget& budget) {
  const IntegerPolynomial polynomial = primitive_polynomial(coefficients);
  std::vector<ComplexBall> roots;
  for (const Acb& root : complex_roots(polynomial, Calcium::real_roots(polynomial, budget), bits, budget)) {
    roots.push_back({Arb::made(bits, [&](arb_ptr part) { acb_get_real(part, root); }),
                     Arb::made(bits, [&](arb_ptr part) { acb_get_imag(part, root); })});
  }
  return roots;
}

}  // namespace mkc
