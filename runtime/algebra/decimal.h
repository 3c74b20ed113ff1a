#pragma once

// Numbers in decimal, with exponents of any size.

#include <string>

#include "runtime/algebra/ball.h"

namespace mkc {

/// The centre, rounded to so many significant digits, as printf's %g writes it.
std::string decimal(const Ball& ball, int digits = 6);
std::string decimal(const Rational& number, int digits = 6);

/// A decimal that is no less than the absolute value of anything in the ball, which must be proven.
std::string decimal_above(const Ball& ball, int digits = 2);

/// How many digits of the centre, up to `most`, are within one unit of their last place of everything in the
/// ball. An estimate has them all.
int covered_digits(const Ball& ball, int most);

/// Those digits, or a text such as `0 ± 3e-17` if there are none.
std::string covered_decimal(const Ball& ball, int most);

/// The same, but a value next to 1 shows how near it is, as in `1 - 2.84e-11`.
std::string readable_decimal(const Ball& ball, int most);

/// Whether the centre is 0 or has all the digits of a double when it becomes one.
bool fits_double(const Ball& ball);

/// Writes centres for a program to read: as doubles, or with more digits where a double would not do.
class FullDecimal {
 public:
  /// The rounding takes at most a small part of this relative error.
  explicit FullDecimal(double precision = 1e-9);

  std::string operator()(const Ball& ball) const;
  /// A bound on the distance of that decimal from the centre, relative to the centre.
  double rounding(const Ball& ball) const;
  /// A bound on the distance of that decimal from everything in the ball, which must be proven.
  Ball error(const Ball& ball) const;

 private:
  bool is_double(const Ball& ball) const;

  int digits_;
};

}  // namespace mkc
