#include "runtime/algebra/precise_values.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "runtime/algebra/flint.h"
#include "runtime/algebra/real.h"

namespace mkc {

/// Integers, and so a multiple of the monic polynomial.
struct PreciseValues::Coefficients {
  std::deque<Real> integers;
};

PreciseValues::PreciseValues(std::span<const Rational> coefficients, std::int64_t shift)
    : coefficients_(std::make_unique<Coefficients>()) {
  Rational unit = 1;
  for (const Rational& coefficient : coefficients) unit = gcd(unit, coefficient);
  fmpz_poly_struct raw;
  fmpz_poly_init(&raw);
  for (slong k = std::ssize(coefficients); k >= 0; --k) {
    const Rational integer = (k < std::ssize(coefficients) ? coefficients[k] : 1) / unit;
    fmpz_poly_set_coeff_fmpz(&raw, k, fmpq_numref(Flint::raw(integer)));
  }
  const fmpz offset = shift;
  fmpz_poly_taylor_shift(&raw, &raw, &offset);
  const auto leading = static_cast<double>(fmpz_bits(raw.coeffs + raw.length - 1));
  for (slong k = 0; k < raw.length; ++k) {
    const Rational integer = Flint::integer(raw.coeffs + k);
    coefficients_->integers.emplace_back(integer, static_cast<std::int64_t>(integer.bits()) + 2);
    sizes_.push_back(integer.is_zero() ? -1e300 : static_cast<double>(integer.bits()) - leading + 1);
  }
  fmpz_poly_clear(&raw);
}

PreciseValues::~PreciseValues() = default;

// A rounding in step k of the recurrence below grows by at most (k + 1) |z|^k, and there are about n^2 terms.
double PreciseValues::error_scale(double modulus) const {
  const double slope = std::log2(std::max(modulus, 1e-300));
  double largest = sizes_[0];
  for (std::size_t k = 1; k < sizes_.size(); ++k)
    largest = std::max(largest, sizes_[k] + slope * static_cast<double>(k));
  return largest + 4 * std::log2(static_cast<double>(sizes_.size())) + 4;
}

// The remainder modulo (t - z)(t - conj z) has the same value at z, and takes only real arithmetic.
ScaledComplex PreciseValues::operator()(std::complex<double> z, std::int64_t bits) const {
  const std::deque<Real>& integers = coefficients_->integers;
  Real norm(0, bits);
  Real twice(0, 53);
  Real near(0, bits);
  Real far(0, bits);
  Real term(0, bits);
  mpfr_set_d(twice.raw, z.imag(), MPFR_RNDN);
  mpfr_sqr(term.raw, twice.raw, MPFR_RNDN);
  mpfr_set_d(twice.raw, z.real(), MPFR_RNDN);
  mpfr_fma(norm.raw, twice.raw, twice.raw, term.raw, MPFR_RNDN);
  mpfr_prec_round(norm.raw, std::max<mpfr_prec_t>(2, mpfr_min_prec(norm.raw)), MPFR_RNDN);
  for (std::size_t k = integers.size(); k-- > 0;) {
    mpfr_set_d(twice.raw, k > 0 ? 2 * z.real() : z.real(), MPFR_RNDN);
    mpfr_mul(far.raw, far.raw, norm.raw, MPFR_RNDN);
    mpfr_mul(term.raw, near.raw, twice.raw, MPFR_RNDN);
    mpfr_sub(far.raw, term.raw, far.raw, MPFR_RNDN);
    mpfr_add(far.raw, far.raw, integers[k].raw, MPFR_RNDN);
    mpfr_swap(near.raw, far.raw);
  }
  mpfr_mul_d(far.raw, far.raw, z.imag(), MPFR_RNDN);
  std::array<long, 2> exponents{};
  std::array<double, 2> parts{};
  for (std::size_t i = 0; i < 2; ++i) {
    mpfr_div(twice.raw, (i == 0 ? near : far).raw, integers.back().raw, MPFR_RNDN);
    parts[i] = mpfr_get_d_2exp(&exponents[i], twice.raw, MPFR_RNDN);
  }
  const long exponent = parts[0] == 0   ? exponents[1]
                        : parts[1] == 0 ? exponents[0]
                                        : std::max(exponents[0], exponents[1]);
  return {{std::scalbln(parts[0], exponents[0] - exponent), std::scalbln(parts[1], exponents[1] - exponent)},
          exponent};
}

}  // namespace mkc
