#include "runtime/endless/exact_number.h"

#include <algorithm>
#include <cmath>

#include "runtime/expression/functions.h"
#include "runtime/expression/spelled.h"
#include "runtime/expression/substitution.h"

namespace mkc::tails {

struct Exact::Rest {
  std::shared_ptr<const AdjoinedRoot> root;  ///< Null for a closed form.
  Exacts terms;                              ///< At least two, of which the last is not 0.
  ClosedForm form;
};

namespace {

void trim(Exacts& polynomial) {
  while (!polynomial.empty() && polynomial.back().is_zero()) polynomial.pop_back();
}

Exacts scaled(Exacts values, const Exact& factor) {
  for (Exact& value : values) value = value * factor;
  return values;
}

/// Coprime integers, and in `scale` what they were multiplied by. Empty unless all are numbers.
template <class Values>
std::vector<Rational> as_integers(const Values& values, Rational& scale) {
  std::vector<Rational> numbers;
  Rational common;
  for (const auto& own : values) {
    const Exact& value = own;
    if (!value.is_rational() || !value.rational().is_number()) return {};
    common = gcd(common, numbers.emplace_back(value.rational().coefficient()));
  }
  for (Rational& number : numbers) number = number / common;
  scale = scale * common;
  return numbers;
}

/// The product at `root`, with a gcd only for each term of the result. Empty unless all are numbers.
Exacts product_of_numbers(const AdjoinedRoot& root, const Exacts& a, const Exacts& b) {
  Rational scale = 1;
  Rational unused = 1;
  const std::vector<Rational> modulus = as_integers(root.monic, unused);
  const std::vector<Rational> left = as_integers(a, scale);
  const std::vector<Rational> right = as_integers(b, scale);
  if (modulus.empty() || left.empty() || right.empty()) return {};
  std::vector<Rational> product(left.size() + right.size() - 1);
  for (std::size_t i = 0; i < left.size(); ++i) {
    for (std::size_t j = 0; j < right.size(); ++j) product[i + j] += left[i] * right[j];
  }
  Rational below = 1;
  for (; product.size() >= modulus.size(); product.pop_back()) {
    const Rational multiple = -product.back();
    for (Rational& term : product) term = term * modulus.back();
    below = below * modulus.back();
    for (std::size_t i = 0; i < modulus.size(); ++i)
      product[product.size() - modulus.size() + i] += multiple * modulus[i];
  }
  scale = scale / below;
  Exacts terms;
  for (const Rational& term : product) terms.emplace_back(RationalFunction(term * scale));
  return terms;
}

/// By Euclid's algorithm, which keeps `value` equal to `factor` times what it was, modulo the polynomial.
Exacts inverse_at(const AdjoinedRoot& root, Exacts value) {
  Exacts factor{1};
  Exacts before(root.monic.begin(), root.monic.end());
  Exacts factor_before;
  while (!value.empty()) {
    const Exact scale = value.back().inverse();
    value = scaled(std::move(value), scale);
    factor = scaled(std::move(factor), scale);
    for (std::size_t i = 0; i < 4 * root.monic.size(); ++i) factor[0].charge(*root.budget);
    if (value.size() == 1) return factor;
    const Exacts step = product_of(divide(before, value), factor);
    factor_before.resize(step.size());
    for (std::size_t i = 0; i < step.size(); ++i) factor_before[i] -= step[i];
    std::swap(before, value);
    std::swap(factor_before, factor);
  }
  throw DivisionByZero();
}

}  // namespace

Exact::Exact(const std::shared_ptr<const AdjoinedRoot>& root, Exacts terms) {
  trim(terms);
  if (terms.size() == 1) *this = terms[0];
  if (terms.size() > 1) rest_ = std::make_shared<Rest>(Rest{root, std::move(terms), {}});
}

Exact Exact::of(const std::shared_ptr<const AdjoinedRoot>& root) {
  return {root, {0, 1}};
}

Exact Exact::of(const ClosedForm& value) {
  if (value.is_rational()) return value.rational();
  Exact result;
  result.rest_ = std::make_shared<Rest>(Rest{nullptr, {}, value});
  return result;
}

bool Exact::is_algebraic() const {
  return is_rational() || rest_->root != nullptr;
}

std::size_t Exact::rank() const {
  return is_rational() ? 0 : rest_->root->rank + 1;
}

// A closed form joins different roots two at a time, with far greater degrees on the way than at the end.
ClosedForm Exact::closed() const {
  ClosedForm form = term_by_term();
  std::set<const AdjoinedRoot*> roots;
  gather_roots(roots);
  std::int64_t degree = 1;
  for (const AdjoinedRoot* root : roots) degree *= std::ssize(root->monic) - 1;
  if (roots.size() < 2 || degree == std::int64_t{1} << roots.size() || has_parameter(form)) return form;
  const std::optional<Algebraic> number = as_one_root(degree, *rest_->root->budget);
  return number ? closed::number(*number, form.field()) : form;
}

void Exact::gather_roots(std::set<const AdjoinedRoot*>& roots) const {
  if (is_rational() || !is_algebraic()) return;
  roots.insert(rest_->root.get());
  for (const Exact& term : rest_->terms) term.gather_roots(roots);
}

// Newton's identities give the sums of the powers of the roots.
RationalFunction Exact::mean() const {
  if (is_rational()) return rational_;
  const Univariate& monic = rest_->root->monic;
  const std::int64_t degree = std::ssize(monic) - 1;
  Univariate sums{degree};
  RationalFunction total = rest_->terms[0].mean();
  for (std::int64_t k = 1; k < std::ssize(rest_->terms); ++k) {
    RationalFunction own = -k * monic[degree - k];
    for (std::int64_t i = 1; i < k; ++i) own = own - monic[degree - i] * sums[k - i];
    total = total + rest_->terms[k].mean() * sums.emplace_back(own) / degree;
  }
  return total;
}

std::optional<Algebraic> Exact::as_one_root(std::int64_t degree, Budget& budget) const {
  constexpr std::int64_t kBits = 256;
  std::vector<Rational> sums{degree};
  std::vector<Rational> polynomial{1};
  Exact power = 1;
  for (std::int64_t k = 1; k <= degree; ++k) {
    power = power * *this;
    sums.push_back(power.mean().coefficient() * degree);
    Rational total;
    for (std::int64_t i = 0; i < k; ++i) total += polynomial[i] * sums[k - i];
    polynomial.push_back(-total / k);
  }
  std::ranges::reverse(polynomial);
  const Enclosure value = enclosure_of(term_by_term(), {}, kBits, 1 << 20);
  if (value.kind != Enclosure::Kind::Finite) return {};
  std::vector<Algebraic> roots = Algebraic::real_roots(polynomial, budget);
  std::erase_if(roots,
                [&](const Algebraic& root) { return (root.enclosure(kBits) - value.ball).sign() != 0; });
  return roots.size() == 1 ? std::optional(roots[0]) : std::nullopt;
}

ClosedForm Exact::term_by_term() const {
  if (is_rational()) return rational_;
  if (!is_algebraic()) return rest_->form;
  std::vector<ClosedForm> parts;
  ClosedForm power = 1;
  for (const Exact& term : rest_->terms) {
    parts.push_back(term.term_by_term() * power);
    power = power * rest_->root->value;
  }
  return ClosedForm::sum(parts);
}

Ball Exact::at(const std::vector<Rational>& point, std::map<std::size_t, Ball>& roots) const {
  constexpr std::int64_t kBits = 1'024;
  if (is_rational()) return Ball(RationalPoint(point)(rational_), kBits);
  if (!roots.contains(rank())) {
    const Enclosure found = enclosure_of(rest_->root->value, point, kBits, 4 * kBits);
    if (found.kind != Enclosure::Kind::Finite) throw DivisionByZero();
    roots[rank()] = found.ball;
  }
  Ball total;
  for (std::size_t i = rest_->terms.size(); i-- > 0;)
    total = total * roots[rank()] + rest_->terms[i].at(point, roots);
  return total;
}

// Polynomials and closed forms charge for themselves, but numbers do not.
void Exact::charge(Budget& budget) const {
  const double words = static_cast<double>(rational_.coefficient().bits()) / 64;
  budget.spend(Limit::Work, work_units(400 + 300 * std::pow(words, 1.4)),
               "the levels without a bound were being solved");
}

Exact Exact::inverse() const {
  if (is_rational()) return rational_.inverse();
  if (!is_algebraic()) return of(rest_->form.inverse());
  const auto& [root, terms, form] = *rest_;
  if (root->monic.size() > 3) return {root, inverse_at(*root, terms)};
  const Exact conjugate(root, {terms[0] - terms[1] * root->monic[1], -terms[1]});
  return conjugate / (*this * conjugate);
}

Exact operator+(const Exact& a, const Exact& b) {
  if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
  if (a.is_rational() && b.is_rational()) return a.rational_ + b.rational_;
  if (!a.is_algebraic() || !b.is_algebraic()) return Exact::of(a.closed() + b.closed());
  if (a.rank() < b.rank()) return b + a;
  Exacts terms = a.rest_->terms;
  if (a.rank() > b.rank()) {
    terms[0] += b;
  } else {
    terms.resize(std::max(terms.size(), b.rest_->terms.size()));
    for (std::size_t i = 0; i < b.rest_->terms.size(); ++i) terms[i] += b.rest_->terms[i];
  }
  return {a.rest_->root, std::move(terms)};
}

Exact operator*(const Exact& a, const Exact& b) {
  if (a.is_zero() || b.is_zero()) return {};
  if (a.is_rational() && b.is_rational()) return a.rational_ * b.rational_;
  if (!a.is_algebraic() || !b.is_algebraic()) return Exact::of(a.closed() * b.closed());
  if (a.rank() < b.rank()) return b * a;
  const auto& [root, terms, form] = *a.rest_;
  if (a.rank() > b.rank()) return {root, scaled(terms, b)};
  Exacts product = product_of_numbers(*root, terms, b.rest_->terms);
  if (product.empty()) {
    product = product_of(terms, b.rest_->terms);
    divide(product, {root->monic.begin(), root->monic.end()});
  }
  for (const Exact& term : product) {
    for (std::size_t i = 0; i < terms.size(); ++i) term.charge(*root->budget);
  }
  return {root, std::move(product)};
}

Exacts product_of(const Exacts& a, const Exacts& b) {
  if (a.empty() || b.empty()) return {};
  Exacts product(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) product[i + j] += a[i] * b[j];
  }
  return product;
}

Exacts divide(Exacts& dividend, const Exacts& monic) {
  Exacts quotient(dividend.size() >= monic.size() ? dividend.size() - monic.size() + 1 : 0);
  for (std::size_t k = quotient.size(); k-- > 0; dividend.pop_back()) {
    quotient[k] = dividend.back();
    const Exact opposite = -quotient[k];
    for (std::size_t i = 0; i + 1 < monic.size(); ++i) dividend[k + i] += opposite * monic[i];
  }
  trim(dividend);
  return quotient;
}

Exacts made_monic(Exacts polynomial) {
  const Exact scale = polynomial.back().inverse();
  return scaled(std::move(polynomial), scale);
}

bool are_zero(const Exacts& values) {
  return std::ranges::all_of(values, &Exact::is_zero);
}

}  // namespace mkc::tails
