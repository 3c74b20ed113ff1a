#pragma once

#include <map>
#include <optional>

#include "runtime/algebra/domain.h"
#include "runtime/endless/exact_number.h"

namespace mkc::tails {

/// The roots inside the unit circle, of irreducible polynomials in the last variable of `wider(field)` that
/// have none on it. What it finds is proved on the whole domain. It throws NoValue where it cannot.
class InnerRoots {
 public:
  InnerRoots(FieldPointer field, const Domain& domain, Budget& budget)
      : field_(std::move(field)), domain_(domain), budget_(budget) {}

  /// Counts those of each of `factors`, whose powers have `total` of them together.
  void count(std::vector<std::pair<RationalFunction, std::int64_t>> factors, std::int64_t total);
  /// The monic polynomial that has just those of a factor that was counted.
  const Exacts& part_of(const RationalFunction& factor);

 private:
  struct Known {
    Univariate coefficients;
    std::int64_t inside = 0;
    Exacts part;  ///< Empty until it is needed.
  };

  std::optional<std::int64_t> proved_count(Univariate polynomial) const;
  Exacts split(const Known& known);
  Exacts split_quadratic(const Univariate& polynomial);
  Exacts split_numbers(const std::vector<Rational>& polynomial, std::int64_t inside);
  /// The positive root of what is positive on the domain.
  Exact square_root(const RationalFunction& value);
  Exact adjoin(Univariate monic, ClosedForm value);
  Exact adjoin(const Algebraic& number);

  FieldPointer field_;
  const Domain& domain_;
  Budget& budget_;
  std::map<FactorId, Known> known_;
  std::vector<std::pair<RationalFunction, Exact>> square_roots_;
  std::size_t adjoined_ = 0;
  std::size_t degree_ = 1;  ///< The product of the degrees of the adjoined roots.
};

}  // namespace mkc::tails
