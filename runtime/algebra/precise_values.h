#pragma once

#include <complex>
#include <memory>
#include <span>
#include <vector>

#include "runtime/algebra/rational.h"

namespace mkc {

/// `mantissa` times 2^`exponent`, for a number that may be outside the range of a double.
struct ScaledComplex {
  std::complex<double> mantissa = 1;
  std::int64_t exponent = 0;
};

/// A monic polynomial in one variable, to be evaluated with as many bits as its cancellation takes. Any
/// thread may evaluate it.
class PreciseValues {
 public:
  /// The polynomial p(shift + z), where p has these coefficients from the constant one up, and then 1.
  PreciseValues(std::span<const Rational> coefficients, std::int64_t shift);
  ~PreciseValues();
  PreciseValues(const PreciseValues&) = delete;
  PreciseValues& operator=(const PreciseValues&) = delete;

  /// With b bits, the error at a point of this modulus is below 2 to the power of this number less b.
  double error_scale(double modulus) const;
  ScaledComplex operator()(std::complex<double> z, std::int64_t bits) const;

 private:
  struct Coefficients;

  std::unique_ptr<Coefficients> coefficients_;
  std::vector<double> sizes_;  ///< Bounds on their logarithms to base 2.
};

}  // namespace mkc
