#include "runtime/algebra/precise_values.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "runtime/algebra/flint.h"
#include "runtime/algebra/real.h"

namespace mkc {

/// Those of a multiple of the monic polynomial, held exactly.
struct PreciseValues::Coefficients {
  std::deque<Real> exact;
};

PreciseValues::PreciseValues(std::span<const Rational> coefficients, std::int64_t shift)
    : coefficients_(std::make_unique<Coefficients>()) {
  constexpr int kCentreBits = 6;
  const auto degree = std::ssize(coefficients);
  const double mean = (-coefficients.back() / degree - shift).to_double();
  const int exponent = std::isnormal(mean) ? kCentreBits - std::ilogb(mean) : 0;
  centre_ = std::isnormal(mean) ? std::ldexp(std::round(std::ldexp(mean, exponent)), -exponent) : 0;
  // With the variable scaled by the denominator of the new origin, the shift is by an integer.
  const Rational origin = Rational::from_double(centre_) + shift;
  const auto scale = static_cast<slong>(origin.denominator().bits()) - 1;
  Rational unit = 1;
  for (const Rational& coefficient : coefficients) unit = gcd(unit, coefficient);
  fmpz_poly_struct raw;
  fmpz_poly_init(&raw);
  for (slong k = degree; k >= 0; --k) {
    const Rational integer = (k < degree ? coefficients[k] : 1) / unit;
    fmpz_poly_set_coeff_fmpz(&raw, k, fmpq_numref(Flint::raw(integer)));
    fmpz_mul_2exp(raw.coeffs + k, raw.coeffs + k, scale * (degree - k));
  }
  fmpz_poly_taylor_shift(&raw, &raw, fmpq_numref(Flint::raw(origin)));
  const auto size_of = [&](slong k) {
    slong bits = 0;
    const double mantissa = fmpz_get_d_2exp(&bits, raw.coeffs + k);
    return std::log2(std::abs(mantissa)) + static_cast<double>(bits + scale * (k - degree));
  };
  for (slong k = 0; k <= degree; ++k) {
    const Rational integer = Flint::integer(raw.coeffs + k);
    const auto bits = static_cast<slong>(integer.bits());
    Real& real = coefficients_->exact.emplace_back(integer, bits + 2);
    mpfr_mul_2si(real.raw, real.raw, scale * (k - degree), MPFR_RNDN);
    sizes_.push_back(integer.is_zero() ? -1e300 : size_of(k) - size_of(degree));
  }
  fmpz_poly_clear(&raw);
}

PreciseValues::~PreciseValues() = default;

// A rounding in step k of the recurrence below grows by at most (k + 1) |z|^k, and there are about n^2 terms.
double PreciseValues::error_scale(std::complex<double> z) const {
  const double slope = std::log2(std::max(std::abs(z - centre_), 1e-300));
  double largest = sizes_[0];
  for (std::size_t k = 1; k < sizes_.size(); ++k)
    largest = std::max(largest, sizes_[k] + slope * static_cast<double>(k));
  return largest + 4 * std::log2(static_cast<double>(sizes_.size())) + 4;
}

// The remainder modulo (t - z)(t - conj z) has the same value at z, and takes only real arithmetic.
ScaledComplex PreciseValues::operator()(std::complex<double> z, std::int64_t bits) const {
  const std::deque<Real>& exact = coefficients_->exact;
  // No difference of two doubles has more bits than this.
  constexpr std::int64_t kExact = 2'200;
  Real twice(0, kExact);
  Real height(0, 53);
  Real norm(0, bits);
  Real near(0, bits);
  Real far(0, bits);
  Real term(0, bits);
  mpfr_set_d(twice.raw, z.real(), MPFR_RNDN);
  mpfr_sub_d(twice.raw, twice.raw, centre_, MPFR_RNDN);
  mpfr_set_d(height.raw, z.imag(), MPFR_RNDN);
  mpfr_fmma(norm.raw, twice.raw, twice.raw, height.raw, height.raw, MPFR_RNDN);
  mpfr_mul_2si(twice.raw, twice.raw, 1, MPFR_RNDN);
  for (Real* factor : {&twice, &norm})
    mpfr_prec_round(factor->raw, std::max<mpfr_prec_t>(2, mpfr_min_prec(factor->raw)), MPFR_RNDN);
  for (std::size_t k = exact.size(); k-- > 0;) {
    if (k == 0) mpfr_div_2si(twice.raw, twice.raw, 1, MPFR_RNDN);
    mpfr_mul(far.raw, far.raw, norm.raw, MPFR_RNDN);
    mpfr_mul(term.raw, near.raw, twice.raw, MPFR_RNDN);
    mpfr_sub(far.raw, term.raw, far.raw, MPFR_RNDN);
    mpfr_add(far.raw, far.raw, exact[k].raw, MPFR_RNDN);
    mpfr_swap(near.raw, far.raw);
  }
  mpfr_mul_d(far.raw, far.raw, z.imag(), MPFR_RNDN);
  std::array<long, 2> exponents{};
  std::array<double, 2> parts{};
  for (std::size_t i = 0; i < 2; ++i) {
    mpfr_div(height.raw, (i == 0 ? near : far).raw, exact.back().raw, MPFR_RNDN);
    parts[i] = mpfr_get_d_2exp(&exponents[i], height.raw, MPFR_RNDN);
  }
  const long exponent = parts[0] == 0   ? exponents[1]
                        : parts[1] == 0 ? exponents[0]
                                        : std::max(exponents[0], exponents[1]);
  return {{std::scalbln(parts[0], exponents[0] - exponent), std::scalbln(parts[1], exponents[1] - exponent)},
          exponent};
}

}  // namespace mkc
