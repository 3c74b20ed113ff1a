#include "runtime/algebra/real_set.h"

#include <algorithm>

#include "runtime/algebra/univariate.h"

namespace mkc {
namespace {

/// Of a polynomial in one variable.
IntegerPolynomial dense_polynomial(const Polynomial& polynomial) {
  const auto degree = std::ranges::max_element(polynomial.degrees());
  const auto length = static_cast<double>(*degree + 1);
  polynomial.charge(300 + length * (20 * length + 20 * polynomial.size()));
  IntegerPolynomial dense;
  fmpz_mpoly_get_fmpz_poly(dense, Flint::raw(polynomial), degree - polynomial.degrees().begin(),
                           Flint::context(polynomial));
  return dense;
}

int sign_of_product(const SignedProduct& product, const Rational& x) {
  int sign = product.sign;
  for (const auto& [base, exponent] : product.factors) {
    if (exponent % 2 == 0) continue;
    Rational value;
    fmpz_poly_evaluate_fmpq(Flint::raw(value), dense_polynomial(base), Flint::raw(x));
    sign *= value.sign();
  }
  return sign;
}

/// The number itself if it is rational, and else one just below it, if `side` is -1, or above it.
Rational rational_beside(const Algebraic& number, int side) {
  if (const std::optional<Rational> exact = number.rational()) return *exact;
  const Ball ball = number.enclosure(32);
  return (side < 0 ? ball.lower() : ball.upper()).to_rational();
}

}  // namespace

void SignedProduct::multiply(const Polynomial& polynomial) {
  const Term content = polynomial.content();
  const Polynomial rest = polynomial.divided_by(content);
  if (!rest.is_constant()) std::ranges::copy(irreducible_factors(rest), std::back_inserter(factors));
  sign *= content.coefficient.sign();
  for (std::size_t i = 0; i < content.exponents.size(); ++i) {
    if (const auto exponent = static_cast<std::int64_t>(content.exponents[i]))
      factors.push_back({Polynomial::variable(polynomial.ring(), i), exponent});
  }
}

Rational RealSet::Interval::sample() const {
  if (left && right) return between(*left, *right);
  return left ? rational_beside(*left, 1) + 1 : right ? rational_beside(*right, -1) - 1 : 0;
}

std::optional<Rational> RealSet::bound(int side) const {
  if (is_empty()) return {};
  const std::optional<Algebraic>& end = side < 0 ? intervals_.front().left : intervals_.back().right;
  return end ? std::optional(rational_beside(*end, side)) : std::nullopt;
}

std::vector<RealSet::Interval> RealSet::cut_by(const SignedProduct& product) const {
  std::vector<Interval> pieces = intervals_;
  for (const Factor& factor : product.factors) {
    IntegerPolynomial dense = dense_polynomial(factor.base);
    fmpz_poly_primitive_part(dense, dense);
    for (const Algebraic& root : Calcium::real_roots(dense, factor.base.ring()->budget())) {
      factor.base.charge(500 * static_cast<double>(pieces.size()));
      const auto around = std::ranges::find_if(pieces, [&](const Interval& piece) {
        return (!piece.left || *piece.left < root) && (!piece.right || root < *piece.right);
      });
      if (around != pieces.end()) pieces.insert(around, {std::exchange(around->left, root), root});
    }
  }
  return pieces;
}

Signs RealSet::signs(const SignedProduct& product) const {
  const std::vector<Interval> pieces = cut_by(product);
  Signs found{false, pieces.size() > intervals_.size(), false};
  for (const Interval& piece : pieces)
    (sign_of_product(product, piece.sample()) > 0 ? found.positive : found.negative) = true;
  return found;
}

void RealSet::keep_where_positive(const SignedProduct& product) {
  std::vector<Interval> pieces = cut_by(product);
  std::erase_if(pieces, [&](const Interval& piece) { return sign_of_product(product, piece.sample()) < 0; });
  intervals_ = std::move(pieces);
}

}  // namespace mkc
