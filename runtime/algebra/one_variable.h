#pragma once

// Rational functions as functions of one variable, whose coefficients are functions of the others.

#include <optional>
#include <vector>

#include "runtime/algebra/calculus.h"

namespace mkc {

/// A polynomial or a power series, from the constant term up.
using Univariate = std::vector<RationalFunction>;

/// The same function in a field that is wider or narrower, and has all the variables that it mentions.
RationalFunction moved(const RationalFunction& value, const FieldPointer& target);

/// The variable that `wider` added.
inline FactorId last_of(const FieldPointer& wide) {
  return static_cast<FactorId>(wide->variables().size() - 1);
}
inline RationalFunction last_variable(const FieldPointer& wide) {
  return RationalFunction::variable(wide, last_of(wide));
}

/// The coefficients of `variable`, as functions in `target`.
Univariate coefficients_of(const Polynomial& polynomial, FactorId variable, const FieldPointer& target);
/// Those of the last variable, in the narrower field. No denominator of `polynomial` may mention it.
Univariate coefficients_of(const RationalFunction& polynomial, const FieldPointer& wide);
/// The reverse.
RationalFunction polynomial_of(const Univariate& coefficients, const FieldPointer& wide);

/// The irreducible factors of `value` that mention `variable`, and their exponents. With `only_below`, just
/// those of the denominator, which need no factoring.
std::vector<std::pair<RationalFunction, std::int64_t>> factors_in(const RationalFunction& value,
                                                                  FactorId variable, bool only_below = false);

/// The degree in `variable` of a product of polynomials, or of the numerator less that of the denominator.
std::int64_t degree_in(const RationalFunction& value, FactorId variable);

/// Expands one function about any number of points.
class Laurent {
 public:
  /// The points and the terms lie in `target`. `value` must not be 0.
  Laurent(const RationalFunction& value, FactorId variable, const FieldPointer& target);

  struct Terms {
    std::int64_t order = 0;  ///< Of the first, which is not 0.
    Univariate coefficients;
  };
  Terms about(const RationalFunction& point, std::size_t count) const;

 private:
  RationalFunction constant_;
  std::vector<std::pair<Univariate, std::int64_t>> factors_;
  Budget& budget_;
};

/// Arithmetic on the roots of an irreducible polynomial in the last variable, without finding them.
class RootField {
 public:
  RootField(const RationalFunction& irreducible, const FieldPointer& wide);

  std::size_t degree() const { return monic_.size() - 1; }
  const Univariate& monic() const { return monic_; }
  /// The polynomial of lower degree that agrees with `value` at the roots. Throws DivisionByZero.
  Univariate reduced(const RationalFunction& value) const;
  /// Whether `value` is 0 at the roots. Throws DivisionByZero.
  bool vanishes(const RationalFunction& value) const;
  /// A function that agrees with `value` at the roots, and is no longer to write.
  RationalFunction shortened(const RationalFunction& value) const;
  /// The sum of `value` over the roots. Throws DivisionByZero.
  RationalFunction trace(const RationalFunction& value) const;

 private:
  /// The numerator, if `side` is 1, or the denominator, modulo the polynomial.
  Univariate side_of(const RationalFunction& value, int side) const;

  RationalFunction irreducible_;
  FieldPointer wide_;
  Univariate monic_;
};

}  // namespace mkc
