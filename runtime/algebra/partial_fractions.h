#pragma once

#include <vector>

#include "runtime/algebra/modular_point.h"
#include "runtime/algebra/one_variable.h"

namespace mkc {

/// The sum of `parts[j]`/(x - r)^(j + 1), for one rational r or for all the roots r of one polynomial.
struct Pole {
  bool is_rational() const { return polynomial.is_zero(); }

  /// If r is rational, it and the parts lie in the narrower field.
  RationalFunction place;
  /// If not, this is irreducible in x, and the parts are functions of x, which stands for r.
  RationalFunction polynomial;
  std::vector<RationalFunction> parts;
};

/// A rational function of x that tends to 0, by its poles, each of which occurs once.
using PartialFractions = std::vector<Pole>;

/// x is the last variable of `wide`. The polynomial part of `value` is left out.
PartialFractions partial_fractions(const RationalFunction& value, const FieldPointer& wide);

/// The coefficients of 1/x, 1/x^2, ... in the expansion about infinity. Throws DivisionByZero.
std::vector<std::uint64_t> moments_at(ModularPoint& at, const PartialFractions& fractions, std::size_t count);

}  // namespace mkc
