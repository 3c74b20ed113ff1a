#pragma once

#include "runtime/algebra/flint.h"

namespace mkc {

/// A number of MPFR, rounded to so many bits.
class Real {
 public:
  explicit Real(const Rational& number, std::int64_t bits = 224) {
    mpfr_init2(raw, bits);
    fmpq_get_mpfr(raw, Flint::raw(number), MPFR_RNDN);
  }
  ~Real() { mpfr_clear(raw); }
  Real(const Real&) = delete;
  Real& operator=(const Real&) = delete;

  Rational exactly() const {
    mpq_t fraction;
    mpq_init(fraction);
    mpfr_get_q(fraction, raw);
    Rational result;
    fmpq_set_mpq(Flint::raw(result), fraction);
    mpq_clear(fraction);
    return result;
  }

  mpfr_t raw;
};

}  // namespace mkc
