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

  /// Near the mean of the roots. The coefficients are those about it, where least cancels.
  double centre() const { return centre_; }
  /// Their logarithms to base 2, which are hugely negative for 0.
  const std::vector<double>& sizes() const { return sizes_; }

  /// With b bits, the error at z is below 2 to the power of this number less b.
  double error_scale(std::complex<double> z) const;
  ScaledComplex operator()(std::complex<double> z, std::int64_t bits) const;

 private:
  struct Coefficients;

  std::unique_ptr<Coefficients> coefficients_;
  double centre_ = 0;
  std::vector<double> sizes_;
};

}  // namespace mkc
