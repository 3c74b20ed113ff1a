#pragma once

#include <functional>
#include <span>

#include "runtime/algebra/polynomial.h"

namespace mkc {

/// Distinct monomials, packed and sorted once for the many polynomials that are made from them.
class MonomialList {
 public:
  /// `write(i, exponents)` turns the exponents of monomial i - 1, or zeros, into those of monomial i.
  MonomialList(const RingPointer& ring, std::size_t size,
               const std::function<void(std::size_t, Exponents&)>& write);

  /// The sum of monomial i times `integers[i]`, which it takes away.
  Polynomial combine(std::span<Rational> integers) const;

 private:
  /// Monomial i has the coefficient i + 1.
  Polynomial numbered_;
};

}  // namespace mkc
