// The square of a root is c (2 + z + 1/z), where z is a root of unity whose order divides n. The squares for
// one order are conjugate. So their square roots are too, unless they lie in the same field.

#include "runtime/algebra/factoring.h"

#include <fmt/format.h>

#include "runtime/algebra/flint.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// The product of the minimal polynomials of 2 cos(2 pi/order), which must be a polynomial in x^step, with
/// x^step/scale in place of that.
Polynomial scaled_cosines(const RingPointer& ring, std::initializer_list<ulong> orders, const Rational& scale,
                          slong step) {
  fmpz_poly_struct product;
  fmpz_poly_struct next;
  fmpz_poly_init(&product);
  fmpz_poly_init(&next);
  fmpz_poly_one(&product);
  for (const ulong order : orders) {
    fmpz_poly_cos_minpoly(&next, order);
    fmpz_poly_mul(&product, &product, &next);
  }
  std::vector<Rational> coefficients;
  for (slong i = 0; i < product.length; i += step) coefficients.push_back(Flint::integer(product.coeffs + i));
  fmpz_poly_clear(&product);
  fmpz_poly_clear(&next);
  std::vector<std::int64_t> monomial(ring->variables().size());
  monomial.back() = step;
  return at_scaled_monomial(ring, coefficients, 1 / scale, monomial);
}

/// True only if c (2 + z + 1/z) is no square in its field. A square would be one modulo each prime that has
/// z.
bool is_no_square(const fmpz* c, ulong order) {
  int tries = 20;
  for (ulong prime = 2 * order + 1; tries > 0; prime += 2 * order) {
    if (n_is_prime(prime) == 0) continue;
    --tries;
    const ulong z = n_powmod(n_primitive_root_prime(prime), static_cast<slong>((prime - 1) / order), prime);
    const ulong square = n_mulmod2(fmpz_fdiv_ui(c, prime), (2 + z + n_invmod(z, prime)) % prime, prime);
    if (n_jacobi_unsigned(square, prime) < 0) return true;
  }
  return false;
}

std::vector<Factor> factors_for(Polynomial rest, ulong n, const Rational& c) {
  const RingPointer ring = rest.ring();
  std::vector<std::pair<ulong, Polynomial>> parts;
  for (ulong order = n; order > 2; --order) {
    if (n % order != 0 || n_euler_phi(order) <= 2) continue;
    const Polynomial part = order % 2 == 0 ? scaled_cosines(ring, {2 * order}, c, 2)
                                           : scaled_cosines(ring, {order, 2 * order}, c, 2);
    std::optional<Polynomial> quotient = rest.divided_by(part);
    if (!quotient) return {};
    rest = std::move(*quotient);
    parts.emplace_back(order, part);
  }
  // It differs from c by a square.
  const Rational whole = c.numerator() * c.denominator();
  const fmpz* square = fmpq_numref(Flint::raw(whole));
  Rational root;
  fmpz_sqrt(fmpq_numref(Flint::raw(root)), square);
  root = root / c.denominator();
  std::vector<Factor> factors;
  if (rest.degree() > 0) factors = irreducible_factors(rest);
  for (const auto& [order, part] : parts) {
    if (order % 2 == 1 && root * root == c) {
      for (const ulong own : {order, 2 * order}) factors.push_back({scaled_cosines(ring, {own}, root, 1), 1});
    } else if (is_no_square(square, order)) {
      factors.push_back({part, 1});
    } else {
      for (Factor& factor : irreducible_factors(part)) factors.push_back(std::move(factor));
    }
  }
  return factors;
}

}  // namespace

std::vector<Factor> cosine_factors(const Polynomial& polynomial) {
  const std::int64_t degree = polynomial.degree();
  Plan& plan = polynomial.ring()->budget().plan();
  if (!plan.allows(Method::CosineFactors) || degree < kLeastCosineDegree ||
      polynomial.term_count() != static_cast<std::size_t>(degree / 2 + 1))
    return {};
  const std::vector<Term> terms = polynomial.terms();
  // The squares of all n - 1 numbers add up to 2 c (n - 2). The rational ones are at most 0 and one pair,
  // whose square is c, 2c or 3c.
  for (std::int64_t n = degree + 1; n <= degree + 4; ++n) {
    for (std::int64_t pair = 0; pair <= 3; ++pair) {
      const Rational c = -terms[1].coefficient / terms[0].coefficient / (n - 2 - pair);
      if (c.sign() <= 0) continue;
      std::vector<Factor> factors = factors_for(polynomial, n, c);
      if (factors.empty()) continue;
      plan.record(Method::CosineFactors, degree, [&] {
        return fmt::format("Recognised the roots of a polynomial of degree {} as cosines, which gave its {}.",
                           degree, counted(factors.size(), "factor"));
      });
      return factors;
    }
  }
  return {};
}

}  // namespace mkc
