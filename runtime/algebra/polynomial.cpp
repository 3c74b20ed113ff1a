#include "runtime/algebra/polynomial.h"

#include <algorithm>
#include <cstdlib>

#include <numeric>
#include "runtime/algebra/flint.h"
#include "runtime/algebra/reduction.h"
#include "runtime/support/ensure.h"
#include "runtime/support/hash.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

const fmpz* integer_of(const Rational& value) {
  ensure(value.is_integer(), "polynomials have integer coefficients");
  return fmpq_numref(Flint::raw(value));
}

/// Tests that cost less than a failed division, which may run to the end with growing coefficients.
bool may_divide(const Polynomial& divisor, const Polynomial& dividend) {
  constexpr std::int64_t kFewTerms = 24;
  const fmpz_mpoly_struct* below = Flint::raw(divisor);
  const fmpz_mpoly_struct* above = Flint::raw(dividend);
  if (fmpz_divisible(above->coeffs, below->coeffs) == 0 ||
      fmpz_divisible(above->coeffs + above->length - 1, below->coeffs + below->length - 1) == 0) {
    return false;
  }
  if (above->length <= kFewTerms) return true;
  const auto variable = std::ranges::max_element(divisor.degrees()) - divisor.degrees().begin();
  if (dividend.degrees()[variable] > 8 * above->length) return true;
  dividend.charge(200 + 4 * dividend.size() * dividend.width());
  return divides_when_reduced(divisor, dividend, variable);
}

/// A polynomial in one variable, with all its coefficients.
struct DensePolynomial {
  DensePolynomial() { fmpz_poly_init(&raw); }
  ~DensePolynomial() { fmpz_poly_clear(&raw); }
  DensePolynomial(const DensePolynomial&) = delete;
  DensePolynomial& operator=(const DensePolynomial&) = delete;

  fmpz_poly_struct raw{};
};

/// Each of `factors` is linear, and has two terms. Halves are multiplied, so most of the work is on short
/// numbers.
void multiply_lines(fmpz_poly_struct* product, std::span<const Polynomial> factors) {
  constexpr std::size_t kFewLines = 8;
  if (factors.size() > kFewLines) {
    DensePolynomial other;
    multiply_lines(product, factors.first(factors.size() / 2));
    multiply_lines(&other.raw, factors.subspan(factors.size() / 2));
    return fmpz_poly_mul(product, product, &other.raw);
  }
  fmpz_poly_fit_length(product, std::ssize(factors) + 1);
  fmpz_poly_one(product);
  for (const Polynomial& factor : factors) {
    const fmpz* parts = Flint::raw(factor)->coeffs;
    _fmpz_poly_set_length(product, product->length + 1);
    for (slong i = product->length; i-- > 0;) {
      fmpz_mul(product->coeffs + i, product->coeffs + i, parts + 1);
      if (i > 0) fmpz_addmul(product->coeffs + i, product->coeffs + i - 1, parts);
    }
  }
}

}  // namespace

PolynomialRing::PolynomialRing(std::vector<std::string> variables, Budget& budget)
    : variables_(std::move(variables)), context_(std::make_unique<Context>()), budget_(&budget) {
  fmpz_mpoly_ctx_init(&context_->raw, static_cast<slong>(variables_.size()), ORD_LEX);
}

PolynomialRing::~PolynomialRing() {
  fmpz_mpoly_ctx_clear(&context_->raw);
}

Polynomial Polynomial::constant(const RingPointer& ring, const Rational& integer) {
  return Flint::polynomial(
      ring, [&](Raw out, RawContext ctx) { fmpz_mpoly_set_fmpz(out, integer_of(integer), ctx); });
}

Polynomial Polynomial::variable(const RingPointer& ring, std::size_t index) {
  return Flint::polynomial(
      ring, [&](Raw out, RawContext ctx) { fmpz_mpoly_gen(out, static_cast<slong>(index), ctx); });
}

Polynomial Polynomial::from_terms(const RingPointer& ring, std::span<const Term> terms) {
  return Flint::polynomial(ring, [&](Raw out, RawContext ctx) {
    for (const Term& term : terms) {
      fmpz_mpoly_push_term_fmpz_ui(out, integer_of(term.coefficient), as_words(term.exponents.data()), ctx);
    }
    fmpz_mpoly_sort_terms(out, ctx);
    fmpz_mpoly_combine_like_terms(out, ctx);
  });
}

const RingPointer& Polynomial::ring() const {
  return data_->ring;
}

std::size_t Polynomial::term_count() const {
  return data_->raw.length;
}

bool Polynomial::is_constant() const {
  return fmpz_mpoly_is_fmpz(&data_->raw, data_->context()) != 0;
}

std::int64_t Polynomial::degree() const {
  Exponents exponents(ring()->variables().size());
  std::uint64_t degree = 0;
  for (slong i = 0; i < data_->raw.length; ++i) {
    fmpz_mpoly_get_term_exp_ui(as_words(exponents.data()), &data_->raw, i, data_->context());
    degree = std::max(degree, std::reduce(exponents.begin(), exponents.end()));
  }
  return static_cast<std::int64_t>(degree);
}

const std::vector<std::int64_t>& Polynomial::degrees() const {
  if (data_->degrees.empty()) {
    data_->degrees.resize(ring()->variables().size());
    fmpz_mpoly_degrees_si(as_words(data_->degrees.data()), &data_->raw, data_->context());
  }
  return data_->degrees;
}

void Polynomial::read_term(std::size_t index, Term& term) const {
  fmpq* coefficient = Flint::raw(term.coefficient);
  fmpz_set(fmpq_numref(coefficient), data_->raw.coeffs + index);
  fmpz_one(fmpq_denref(coefficient));
  term.exponents.resize(ring()->variables().size());
  fmpz_mpoly_get_term_exp_ui(as_words(term.exponents.data()), &data_->raw, static_cast<slong>(index),
                             data_->context());
}

std::vector<Term> Polynomial::terms() const {
  std::vector<Term> all(term_count());
  for (std::size_t i = 0; i < all.size(); ++i) read_term(i, all[i]);
  return all;
}

std::vector<Polynomial> Polynomial::coefficients_in(std::size_t variable) const {
  std::vector<std::vector<Term>> parts(degrees()[variable] + 1);
  for (Term& term : terms()) parts[std::exchange(term.exponents[variable], 0)].push_back(std::move(term));
  std::vector<Polynomial> coefficients;
  coefficients.reserve(parts.size());
  for (const std::vector<Term>& part : parts) coefficients.push_back(from_terms(ring(), part));
  return coefficients;
}

bool Polynomial::is_homogeneous() const {
  const std::int64_t highest = degree();
  Term term;
  for (std::size_t i = 0; i < term_count(); ++i) {
    read_term(i, term);
    if (term.degree() != highest) return false;
  }
  return true;
}

bool Polynomial::has_negative_coefficient() const {
  return fmpz_mpoly_max_bits(&data_->raw) < 0;
}

std::uint64_t Polynomial::hash() const {
  // Equal polynomials may pack their exponents differently, so terms are unpacked. A sample will do.
  constexpr std::size_t kSampled = 16;
  std::uint64_t hash = term_count();
  Term term;
  for (std::size_t i = 0; i < term_count(); i += 1 + term_count() / kSampled) {
    read_term(i, term);
    hash = hash_combine(hash_combine(hash, term.coefficient.hash()), SequenceHash()(term.exponents));
  }
  return hash;
}

double Polynomial::size() const {
  const std::uint64_t limbs = 1 + std::abs(fmpz_mpoly_max_bits(&data_->raw)) / 64;
  return static_cast<double>(term_count() * limbs);
}

double Polynomial::width() const {
  return static_cast<double>(mpoly_words_per_exp(data_->raw.bits, data_->context()->minfo));
}

void Polynomial::charge(double operations) const {
  ring()->budget().spend(Limit::Work, work_units(operations),
                         [&] { return "polynomials had grown to " + counted(term_count(), "term"); });
}

Polynomial Polynomial::scaled(const Rational& integer) const {
  if (integer.is_one()) return *this;
  return Flint::polynomial(ring(), [&](Raw out, RawContext ctx) {
    fmpz_mpoly_scalar_mul_fmpz(out, &data_->raw, integer_of(integer), ctx);
  });
}

Polynomial Polynomial::pow(std::uint64_t exponent) const {
  if (exponent == 0) return constant(ring(), 1);
  if (exponent == 1) return *this;
  const Polynomial half = pow(exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * *this;
}

std::optional<Polynomial> Polynomial::divided_by(const Polynomial& divisor) const {
  const std::vector<std::int64_t>& own = degrees();
  const std::vector<std::int64_t>& theirs = divisor.degrees();
  if (!is_zero() && !std::equal(own.begin(), own.end(), theirs.begin(), std::greater_equal<>())) return {};
  if (!is_zero() && !may_divide(divisor, *this)) return {};
  charge(100 + size() * divisor.size() / 4);
  bool exact = false;
  Polynomial quotient = Flint::polynomial(ring(), [&](Raw out, RawContext ctx) {
    exact = fmpz_mpoly_divides(out, &data_->raw, Flint::raw(divisor), ctx) != 0;
  });
  if (!exact) return {};
  return quotient;
}

Polynomial Polynomial::composed(const RingPointer& target, std::span<const Polynomial> images) const {
  std::vector<Raw> raw_images;
  for (const Polynomial& image : images) raw_images.push_back(const_cast<Raw>(Flint::raw(image)));
  charge(size());
  return Flint::polynomial(target, [&](Raw out, RawContext ctx) {
    ensure(fmpz_mpoly_compose_fmpz_mpoly(out, &data_->raw, raw_images.data(), data_->context(), ctx) != 0,
           "FLINT composes polynomials");
  });
}

Term Polynomial::content() const {
  const Polynomial greatest = Flint::polynomial(
      ring(), [&](Raw out, RawContext ctx) { fmpz_mpoly_term_content(out, &data_->raw, ctx); });
  Term content;
  greatest.read_term(0, content);
  if (fmpz_sgn(data_->raw.coeffs) < 0) content.coefficient = -content.coefficient;
  return content;
}

Polynomial Polynomial::divided_by(const Term& content) const {
  const bool is_number =
      std::all_of(content.exponents.begin(), content.exponents.end(), std::logical_not<>());
  if (is_number && content.coefficient.is_one()) return *this;
  return Flint::polynomial(ring(), [&](Raw out, RawContext ctx) {
    fmpz_mpoly_scalar_divexact_fmpz(out, &data_->raw, integer_of(content.coefficient), ctx);
    if (is_number) return;
    // Packed exponents subtract word by word, since no field borrows.
    const slong words = mpoly_words_per_exp(out->bits, ctx->minfo);
    Exponents shift(words);
    mpoly_set_monomial_ui(shift.data(), as_words(content.exponents.data()), out->bits, ctx->minfo);
    for (slong i = 0; i < out->length; ++i) {
      mpoly_monomial_sub_mp(out->exps + words * i, out->exps + words * i, shift.data(), words);
    }
  });
}

Polynomial Polynomial::combination(const Rational& a, const Polynomial& x, const Rational& b,
                                   const Polynomial& y) {
  x.charge(100 + x.size() + y.size());
  return Flint::polynomial(x.ring(), [&](Raw out, RawContext ctx) {
    fmpz_mpoly_scalar_fmma(out, Flint::raw(x), integer_of(a), Flint::raw(y), integer_of(b), ctx);
  });
}

void Polynomial::add_multiple(const Rational& integer, const Polynomial& other) {
  const fmpz_mpoly_struct* theirs = Flint::raw(other);
  const auto words = static_cast<slong>(other.width()) * theirs->length;
  if (data_.use_count() > 1 || data_ == other.data_ || other.is_zero() || data_->raw.bits != theirs->bits ||
      data_->raw.length < theirs->length ||
      !std::equal(theirs->exps, theirs->exps + words, data_->raw.exps)) {
    *this = combination(1, *this, integer, other);
    return;
  }
  // Nobody else sees these terms, and they begin with those of `other`.
  charge(100 +
         2 * static_cast<double>(theirs->length * (1 + fmpz_size(theirs->coeffs + theirs->length / 2))));
  Raw own = const_cast<Raw>(&data_->raw);
  _fmpz_vec_scalar_addmul_fmpz(own->coeffs, theirs->coeffs, theirs->length, integer_of(integer));
  if (std::any_of(own->coeffs, own->coeffs + theirs->length, [](fmpz each) { return each == 0; }))
    fmpz_mpoly_combine_like_terms(own, data_->context());
  data_->degrees.clear();
}

Polynomial Polynomial::product(std::span<const Polynomial> factors) {
  constexpr std::size_t kFewFactors = 8;
  const Polynomial& first = factors[0];
  const auto is_linear = [](const Polynomial& factor) {
    return factor.term_count() == 2 && factor.degrees()[0] == 1;
  };
  if (factors.size() < kFewFactors || first.ring()->variables().size() > 1 ||
      !std::ranges::all_of(factors, is_linear))
    return std::accumulate(factors.begin() + 1, factors.end(), first, std::multiplies<>());
  // Rising factorials and their like.
  double words = 0;
  for (const Polynomial& factor : factors)
    words += std::abs(static_cast<double>(fmpz_mpoly_max_bits(Flint::raw(factor)))) / 64;
  first.charge(static_cast<double>(factors.size() * factors.size()) * (1 + words / 2));
  DensePolynomial dense;
  multiply_lines(&dense.raw, factors);
  return Flint::polynomial(
      first.ring(), [&](Raw out, RawContext ctx) { fmpz_mpoly_set_fmpz_poly(out, &dense.raw, 0, ctx); });
}

Polynomial operator*(const Polynomial& a, const Polynomial& b) {
  const auto pairs = static_cast<double>(a.term_count()) * static_cast<double>(b.term_count());
  const double width = std::max(a.width(), b.width());
  a.charge(100 + a.size() * b.size() + 2 * (width - 1) * pairs);
  // With many variables a product can have as many terms as it has pairs, and exhaust the memory.
  const double weight = (1 + width) / 32;
  const Budget& budget = a.ring()->budget();
  if (pairs * weight > static_cast<double>(budget.maximum(Limit::Terms))) {
    const auto degree = static_cast<double>(a.degree() + b.degree());
    double monomials = 1;
    double variables = 0;
    for (std::size_t i = 0; i < a.degrees().size(); ++i) {
      if (a.degrees()[i] + b.degrees()[i] > 0 && ++variables > 1)
        monomials *= (degree + variables - 1) / (variables - 1);
    }
    budget.check(Limit::Terms, work_units(std::min(pairs, monomials) * weight), [&] {
      return "the next product was of " + grouped(a.term_count()) + " by " + counted(b.term_count(), "term");
    });
  }
  return Flint::polynomial(
      a.ring(), [&](Raw out, RawContext ctx) { fmpz_mpoly_mul(out, Flint::raw(a), Flint::raw(b), ctx); });
}

bool operator==(const Polynomial& a, const Polynomial& b) {
  if (!a || !b || a.data_ == b.data_) return a.data_ == b.data_;
  return fmpz_mpoly_equal(Flint::raw(a), Flint::raw(b), Flint::context(a)) != 0;
}

}  // namespace mkc
