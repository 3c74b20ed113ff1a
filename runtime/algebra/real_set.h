#pragma once

#include <optional>
#include <vector>

#include "runtime/algebra/algebraic.h"
#include "runtime/algebra/factoring.h"

namespace mkc {

/// The signs that a function may take on some set. It takes no others.
struct Signs {
  static Signs only(int sign) { return {sign<0, sign == 0, sign> 0}; }
  /// The one sign that the function has wherever it is not 0, or else 0.
  int weak() const { return int{positive} - int{negative}; }
  /// The one sign that the function has everywhere, or else 0.
  int strict() const { return zero ? 0 : weak(); }

  bool negative = true;
  bool zero = true;
  bool positive = true;
};

/// 1 or -1, times powers of irreducible polynomials. It stands for its positive multiples too.
struct SignedProduct {
  /// Multiplies this by a polynomial that is not 0, which it factors.
  void multiply(const Polynomial& polynomial);

  int sign = 1;
  std::vector<Factor> factors;
};

/// A union of open intervals whose ends are algebraic numbers, held exactly. At first it is the whole line.
/// All the polynomials that it is given must be in one and the same variable.
class RealSet {
 public:
  bool is_empty() const { return intervals_.empty(); }
  /// A number below the whole set, if `side` is -1, or above it. Absent if there is none, or no set.
  std::optional<Rational> bound(int side) const;
  /// Exactly the signs that `product` takes on the set.
  Signs signs(const SignedProduct& product) const;
  void keep_where_positive(const SignedProduct& product);

 private:
  struct Interval {
    /// A number inside.
    Rational sample() const;

    // An absent end is infinite.
    std::optional<Algebraic> left;
    std::optional<Algebraic> right;
  };

  /// The set without the roots of `product`, whose sign is then constant on each interval.
  std::vector<Interval> cut_by(const SignedProduct& product) const;

  std::vector<Interval> intervals_ = std::vector<Interval>(1);
};

}  // namespace mkc
