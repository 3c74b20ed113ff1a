#pragma once

// Rational functions of the level with numbers for coefficients, and their sums over all levels in balls.

#include <optional>
#include <vector>

#include "runtime/endless/float_tail.h"

namespace mkc {

/// Such a function, multiplied out.
class LevelFunction {
 public:
  /// Throws NoValue if `value` has a parameter.
  LevelFunction(const RationalFunction& value, const TailInFloats& part);

  const std::vector<Rational>& above() const { return above_; }
  const std::vector<Rational>& below() const { return below_; }
  // Far out it is about lead * level^degree. Both are 0 if it is.
  std::int64_t degree() const { return std::ssize(above_) - std::ssize(below_); }
  const Rational& lead() const { return above_.back(); }

  /// It must have no pole there. Throws TooFewBits.
  Ball at(std::int64_t level) const;
  /// The work of that.
  double cost() const;

  // These two read the signs of the coefficients about `level`. They may fail, but not for ever as it grows.
  bool is_positive_from(std::int64_t level) const;
  /// A bound on its absolute value there and beyond. The degree must not be positive.
  std::optional<Rational> bound_from(std::int64_t level) const;

 private:
  std::vector<Rational> above_;
  std::vector<Rational> below_;  ///< Monic.
  std::vector<Ball> rounded_above_;
  std::vector<Ball> rounded_below_;
  std::int64_t bits_;
};

/// The coefficients of a polynomial at `origin` + x.
std::vector<Rational> coefficients_about(std::vector<Rational> coefficients, const Rational& origin);

/// A number c with |`small`| <= c `large` on `level` and beyond, where `large` is then positive.
std::optional<Ball> factor_from(const RationalFunction& small, const RationalFunction& large,
                                std::int64_t level, const TailInFloats& part);

/// The sum over n >= 1 of term(n) ratio(1) ... ratio(n - 1), or nothing if that diverges. `ratio` is 0, or
/// positive on every level.
std::optional<Ball> sum_over_levels(const RationalFunction& term, const RationalFunction& ratio,
                                    const TailInFloats& part);

}  // namespace mkc
