#pragma once

// The numbers in which a tail is solved: rational functions, with some roots of polynomials adjoined.

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "runtime/algebra/one_variable.h"
#include "runtime/algebra/rational_point.h"
#include "runtime/expression/closed_form.h"
#include "runtime/graph/labelled_graph.h"

namespace mkc::tails {

/// A real root of an irreducible polynomial.
struct AdjoinedRoot {
  std::size_t rank;  ///< The coefficients of its powers hold only roots of lower rank.
  Univariate monic;
  ClosedForm value;
  Budget* budget;
};

/// A polynomial in such roots, of less than their degrees, so that what is rational shows as such. A sum of
/// `exp` or `log` is carried as a closed form, which may be 0 without showing it.
class Exact {
 public:
  Exact() = default;
  // NOLINTBEGIN(google-explicit-constructor): each of these is a number.
  Exact(RationalFunction value) : rational_(std::move(value)) {}
  Exact(std::int64_t value) : rational_(value) {}
  // NOLINTEND(google-explicit-constructor)
  static Exact of(const std::shared_ptr<const AdjoinedRoot>& root);
  static Exact of(const ClosedForm& value);

  bool is_rational() const { return rest_ == nullptr; }
  bool is_zero() const { return is_rational() && rational_.is_zero(); }
  bool is_algebraic() const;
  /// 0 unless it is rational.
  const RationalFunction& rational() const { return rational_; }
  ClosedForm closed() const;
  /// For an algebraic number. `roots` keeps the values of the roots at `point`. Throws DivisionByZero.
  Ball at(const std::vector<Rational>& point, std::map<std::size_t, Ball>& roots) const;
  /// Spends the work of a product and a sum of such numbers.
  void charge(Budget& budget) const;

  /// Throws DivisionByZero.
  Exact inverse() const;
  Exact operator-() const { return *this * -1; }
  Exact& operator+=(const Exact& other) { return *this = *this + other; }
  Exact& operator-=(const Exact& other) { return *this = *this - other; }
  friend Exact operator+(const Exact& a, const Exact& b);
  friend Exact operator-(const Exact& a, const Exact& b) { return a + -b; }
  friend Exact operator*(const Exact& a, const Exact& b);
  friend Exact operator/(const Exact& a, const Exact& b) { return a * b.inverse(); }

 private:
  struct Rest;
  Exact(const std::shared_ptr<const AdjoinedRoot>& root, std::vector<Exact> terms);
  /// 0 if it is rational.
  std::size_t rank() const;
  ClosedForm term_by_term() const;
  void gather_roots(std::set<const AdjoinedRoot*>& roots) const;
  /// The mean of its conjugates.
  RationalFunction mean() const;
  /// For a number in a field of this degree.
  std::optional<Algebraic> as_one_root(std::int64_t degree, Budget& budget) const;

  RationalFunction rational_;
  std::shared_ptr<const Rest> rest_;
};

/// A vector, or a polynomial from the constant term up.
using Exacts = std::vector<Exact>;

Exacts product_of(const Exacts& a, const Exacts& b);
/// Leaves the remainder in `dividend`, without leading zeros, and returns the quotient.
Exacts divide(Exacts& dividend, const Exacts& monic);
Exacts made_monic(Exacts polynomial);
bool are_zero(const Exacts& values);

}  // namespace mkc::tails
