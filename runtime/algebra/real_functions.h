#pragma once

#include "runtime/algebra/rational.h"

namespace mkc {

/// A value that is exact if it is rational, and else has about 60 correct digits.
struct Rounded {
  Rational value;
  bool is_exact;
};

/// `base` must be positive.
Rounded real_power(const Rational& base, const Rational& exponent);
/// Both must be positive, and `base` must not be 1.
Rounded real_logarithm(const Rational& number, const Rational& base);

}  // namespace mkc
