// Arb isolates the real roots of each irreducible polynomial. Different ones share no root, so two roots are
// ordered by halving their enclosures until those part. All of that is done in rational numbers.

#include "runtime/algebra/real_set.h"

#include <algorithm>

#include "runtime/algebra/arb.h"

namespace mkc {
namespace {

/// A polynomial in one variable, with all its coefficients.
class DensePolynomial {
 public:
  explicit DensePolynomial(const Polynomial& polynomial) {
    const auto degree = std::ranges::max_element(polynomial.degrees());
    const auto length = static_cast<double>(*degree + 1);
    polynomial.charge(300 + length * (20 * length + 20 * polynomial.size()));
    fmpz_poly_init(&raw);
    fmpz_mpoly_get_fmpz_poly(&raw, Flint::raw(polynomial), degree - polynomial.degrees().begin(),
                             Flint::context(polynomial));
  }
  ~DensePolynomial() { fmpz_poly_clear(&raw); }
  DensePolynomial(const DensePolynomial&) = delete;
  DensePolynomial& operator=(const DensePolynomial&) = delete;

  int sign_at(const Rational& x) const {
    Rational value;
    fmpz_poly_evaluate_fmpq(Flint::raw(value), &raw, Flint::raw(x));
    return value.sign();
  }

  fmpz_poly_struct raw{};
};

int sign_of_product(const SignedProduct& product, const Rational& x) {
  int sign = product.sign;
  for (const auto& [base, exponent] : product.factors) {
    if (exponent % 2 != 0) sign *= DensePolynomial(base).sign_at(x);
  }
  return sign;
}

std::vector<RealSet::Root> isolated_real_roots(const Polynomial& irreducible) {
  const DensePolynomial dense(irreducible);
  const slong degree = dense.raw.length - 1;
  if (degree == 1) {
    const Rational root = -Flint::integer(dense.raw.coeffs) / Flint::integer(dense.raw.coeffs + 1);
    return {{irreducible, 0, root, root}};
  }
  const auto length = static_cast<double>(degree + 1);
  const double words = irreducible.size() / static_cast<double>(irreducible.term_count());
  irreducible.charge(length * length * (5'000 + 500 * length * words));
  std::vector<RealSet::Root> roots;
  acb_ptr all = _acb_vec_init(degree);
  arb_fmpz_poly_complex_roots(all, &dense.raw, 0, 32);
  // The real roots come first, in rising order.
  for (slong i = 0; i < degree && acb_is_real(all + i) != 0; ++i) {
    RealSet::Root& root = roots.emplace_back(RealSet::Root{irreducible, i});
    Rational exponent;
    arb_get_interval_fmpz_2exp(fmpq_numref(Flint::raw(root.low)), fmpq_numref(Flint::raw(root.high)),
                               fmpq_numref(Flint::raw(exponent)), acb_realref(all + i));
    const Rational unit = Rational(2).pow(*exponent.to_int64());
    root.low = root.low * unit;
    root.high = root.high * unit;
  }
  _acb_vec_clear(all, degree);
  return roots;
}

/// Whether `a` is less than `b`. If they differ, their enclosures no longer meet afterwards.
bool precedes(RealSet::Root& a, RealSet::Root& b) {
  if (a.index == b.index && a.polynomial == b.polynomial) return false;
  while (a.low <= b.high && b.low <= a.high) {
    RealSet::Root& wider = a.high - a.low > b.high - b.low ? a : b;
    const Rational middle = (wider.low + wider.high) / 2;
    wider.polynomial.charge(static_cast<double>(middle.bits()) * wider.polynomial.size());
    const DensePolynomial dense(wider.polynomial);
    (dense.sign_at(middle) == dense.sign_at(wider.low) ? wider.low : wider.high) = middle;
  }
  return a.high < b.low;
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
  if (left && right) return (left->high + right->low) / 2;
  return left ? left->high + 1 : right ? right->low - 1 : 0;
}

std::optional<Rational> RealSet::bound(int side) const {
  if (is_empty()) return {};
  const std::optional<Root>& end = side < 0 ? intervals_.front().left : intervals_.back().right;
  return end ? std::optional(side < 0 ? end->low : end->high) : std::nullopt;
}

std::vector<RealSet::Interval> RealSet::cut_by(const SignedProduct& product) const {
  std::vector<Interval> pieces = intervals_;
  for (const Factor& factor : product.factors) {
    for (Root& root : isolated_real_roots(factor.base)) {
      factor.base.charge(500 * static_cast<double>(pieces.size()));
      const auto around = std::ranges::find_if(pieces, [&](Interval& piece) {
        return (!piece.left || precedes(*piece.left, root)) && (!piece.right || precedes(root, *piece.right));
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
