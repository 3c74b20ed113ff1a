#include "runtime/algebra/root_isolation.h"

#include "runtime/algebra/arb.h"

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

}  // namespace mkc
