#pragma once

#include <string>

#include "compiler/commands/sweep.h"
#include "compiler/results/results.h"

namespace mkc {

/// The coordinate of a number on a logarithmic axis.
double common_logarithm(const Ball& positive);

/// The range of one parameter of a plot. A place on it is a share of its length, from 0 to 1.
struct Ruler {
  /// Throws UsageError.
  Ruler(const Binding& range, bool is_log, Budget& budget);

  Rational value_at(const Rational& place) const;
  double coordinate_of(const Rational& value) const;
  /// With enough digits to tell it from the values around it.
  std::string text_of(const Rational& value) const;

  Plot::Axis axis;
  Rational first;
  Rational last;
  bool is_time = false;
};

}  // namespace mkc
