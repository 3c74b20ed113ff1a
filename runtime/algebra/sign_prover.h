#pragma once

#include <map>
#include <unordered_map>
#include <unordered_set>

#include "runtime/algebra/real_set.h"

namespace mkc {

/// What has been deduced about the set where some products of polynomials are positive. Any method may throw
/// LimitReached, which only leaves less known.
class SignProver {
 public:
  /// Cuts the set down to where `product` is positive, and draws the conclusions that cost little.
  void require(const SignedProduct& product);
  /// Draws the others, by trying each sign for each factor whose sign is still open.
  void deduce();

  bool is_empty() const { return is_empty_; }
  /// 1 or -1 if `product` is proved to have that sign on the whole set. Else 0.
  int sign(const SignedProduct& product);
  /// Needs no factors, and so costs less.
  Signs signs(const Polynomial& polynomial);

 private:
  /// The part of `product` whose sign is not known, given that no factor is 0.
  SignedProduct open_part(const SignedProduct& product);
  void restrict_line(std::size_t variable, const SignedProduct& product);
  void add_linear(const Polynomial& positive);
  /// Linear polynomials that are positive, and that bound their last variable from below if `side` is -1, or
  /// from above. Where there is none, the constant 1 stands in.
  std::vector<Polynomial> bounds(const RingPointer& ring, std::size_t variable, int side);
  Signs signs_by_bounds(const Polynomial& polynomial);
  Signs signs_between(const Polynomial& polynomial, const Polynomial& lower, const Polynomial& upper);
  /// Puts what is known into the products whose factors have open signs, until nothing more follows.
  void propagate();
  /// Whether `product` is proved to be positive nowhere.
  bool refutes(const SignedProduct& product, void (SignProver::*effort)()) const;

  bool is_empty_ = false;
  std::map<std::size_t, RealSet> lines_;  ///< Where each variable may lie.
  /// The bounds in several variables, by their last variable and their side.
  std::map<std::pair<std::size_t, int>, std::vector<Polynomial>> bounds_;
  std::unordered_map<Polynomial, int, PolynomialHash> known_;  ///< Strict signs, in several variables.
  std::unordered_set<Polynomial, PolynomialHash> nonzero_;
  std::vector<Polynomial> curved_;   ///< Positive polynomials in several variables that are not linear.
  std::vector<SignedProduct> open_;  ///< Positive products of several factors whose signs are not known.
};

}  // namespace mkc
