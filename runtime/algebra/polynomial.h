#pragma once

#include <cstdint>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/algebra/rational.h"
#include "runtime/support/budget.h"

namespace mkc {

/// Z[x_1, ..., x_n]. Arithmetic in it is charged to `budget`, which must outlive every operation.
class PolynomialRing {
 public:
  PolynomialRing(std::vector<std::string> variables, Budget& budget);
  ~PolynomialRing();
  PolynomialRing(const PolynomialRing&) = delete;
  PolynomialRing& operator=(const PolynomialRing&) = delete;

  const std::vector<std::string>& variables() const { return variables_; }
  Budget& budget() const { return *budget_; }

 private:
  friend class Polynomial;
  struct Context;

  std::vector<std::string> variables_;
  std::unique_ptr<Context> context_;
  Budget* budget_;
};

using RingPointer = std::shared_ptr<const PolynomialRing>;
using Exponents = std::vector<std::uint64_t>;

struct Term {
  std::int64_t degree() const {
    return static_cast<std::int64_t>(std::reduce(exponents.begin(), exponents.end()));
  }

  Rational coefficient;  ///< An integer.
  Exponents exponents;
};

/// An immutable polynomial with integer coefficients. Copies share their terms, and a cache that is not
/// thread-safe.
class Polynomial {
 public:
  /// No polynomial. It may only be assigned to or tested.
  Polynomial() = default;
  explicit operator bool() const { return data_ != nullptr; }

  static Polynomial constant(const RingPointer& ring, const Rational& integer);
  static Polynomial variable(const RingPointer& ring, std::size_t index);
  static Polynomial from_terms(const RingPointer& ring, std::span<const Term> terms);

  const RingPointer& ring() const;
  std::size_t term_count() const;
  bool is_zero() const { return term_count() == 0; }
  bool is_constant() const;
  /// The total degree.
  std::int64_t degree() const;
  /// The degree in each variable.
  const std::vector<std::int64_t>& degrees() const;
  /// Terms are in decreasing lexicographic order. Reuses the storage of `term`.
  void read_term(std::size_t index, Term& term) const;
  std::vector<Term> terms() const;
  /// The coefficients of `variable`, from the constant one up.
  std::vector<Polynomial> coefficients_in(std::size_t variable) const;
  /// The polynomial of `target` that has these terms, once `change(term)` has been called on each.
  Polynomial with_terms(const RingPointer& target, const auto& change) const {
    std::vector<Term> changed = terms();
    for (Term& term : changed) change(term);
    return from_terms(target, changed);
  }
  bool is_homogeneous() const;
  bool has_negative_coefficient() const;
  std::uint64_t hash() const;

  /// The machine words in the coefficients, if all were as long as the longest.
  double size() const;
  /// The machine words in the exponents of one term.
  double width() const;
  /// FLINT cannot be interrupted, so an operation on a polynomial pays its estimated cost before it starts.
  void charge(double operations) const;

  Polynomial scaled(const Rational& integer) const;
  Polynomial pow(std::uint64_t exponent) const;
  /// The quotient, if `divisor` divides this polynomial.
  std::optional<Polynomial> divided_by(const Polynomial& divisor) const;
  /// The image under the homomorphism that sends variable i to `images[i]`, all in `target`.
  Polynomial composed(const RingPointer& target, std::span<const Polynomial> images) const;

  /// The greatest term that divides this non-zero polynomial, with the sign of its leading term.
  Term content() const;
  Polynomial divided_by(const Term& content) const;

  /// The product of `factors`, of which there are some.
  static Polynomial product(std::span<const Polynomial> factors);

  /// a*x + b*y, for integers a and b.
  static Polynomial combination(const Rational& a, const Polynomial& x, const Rational& b,
                                const Polynomial& y);
  /// Becomes another polynomial, and reuses its storage where no copy shares that.
  void add_multiple(const Rational& integer, const Polynomial& other);
  friend Polynomial operator*(const Polynomial& a, const Polynomial& b);
  friend bool operator==(const Polynomial& a, const Polynomial& b);

 private:
  friend struct Flint;
  struct Data;

  std::shared_ptr<const Data> data_;
};

inline Polynomial primitive_part(const Polynomial& polynomial) {
  return polynomial.divided_by(polynomial.content());
}

struct PolynomialHash {
  std::size_t operator()(const Polynomial& polynomial) const { return polynomial.hash(); }
};

}  // namespace mkc
