#include "runtime/algebra/reduction.h"

#include <algorithm>

#include "runtime/algebra/flint.h"
#include "runtime/algebra/residues.h"
#include "runtime/support/ensure.h"
#include "runtime/support/random.h"

namespace mkc {
namespace {

constexpr std::uint64_t kFingerprintPrime = (1ULL << 61U) - 1;

class ImagePolynomial {
 public:
  ImagePolynomial(std::span<const std::uint64_t> coefficients, std::uint64_t prime) {
    nmod_poly_init2(&raw_, prime, std::ssize(coefficients));
    std::copy(coefficients.begin(), coefficients.end(), raw_.coeffs);
    raw_.length = std::ssize(coefficients);
    _nmod_poly_normalise(&raw_);
  }
  ~ImagePolynomial() { nmod_poly_clear(&raw_); }
  ImagePolynomial(const ImagePolynomial&) = delete;
  ImagePolynomial& operator=(const ImagePolynomial&) = delete;

  nmod_poly_struct* raw() { return &raw_; }

 private:
  nmod_poly_struct raw_{};
};

std::uint64_t residue_of(const fmpz& integer, const nmod_t& modulus) {
  ulong result = 0;
  if (COEFF_IS_MPZ(integer)) {
    // GMP would work out a reciprocal for each integer, which costs more than these few limbs.
    const mpz_srcptr big = COEFF_TO_PTR(integer);
    for (int i = std::abs(big->_mp_size); i-- > 0;) NMOD_RED2(result, result, big->_mp_d[i], modulus);
    return big->_mp_size < 0 ? nmod_neg(result, modulus) : result;
  }
  NMOD_RED2(result, result, static_cast<std::uint64_t>(std::abs(integer)), modulus);
  return integer < 0 ? nmod_neg(result, modulus) : result;
}

/// Where one variable lies in the packed exponents of a polynomial.
class ExponentField {
 public:
  ExponentField(const Polynomial& polynomial, std::size_t variable) {
    const fmpz_mpoly_struct* raw = Flint::raw(polynomial);
    const mpoly_ctx_struct* layout = Flint::context(polynomial)->minfo;
    ensure(raw->bits <= FLINT_BITS, "an exponent fits a word");
    slong offset = 0;
    mpoly_gen_offset_shift_sp(&offset, &shift_, static_cast<slong>(variable), raw->bits, layout);
    words_ = raw->exps + offset;
    stride_ = mpoly_words_per_exp_sp(raw->bits, layout);
    mask_ = ~0ULL >> (FLINT_BITS - raw->bits);
  }

  std::uint64_t operator[](std::size_t term) const { return (words_[term * stride_] >> shift_) & mask_; }

 private:
  const ulong* words_;
  std::size_t stride_;
  slong shift_ = 0;
  std::uint64_t mask_;
};

/// The value of each term.
std::vector<std::uint64_t> reduce_terms(const Polynomial& polynomial, std::span<const std::uint64_t> point,
                                        const nmod_t& modulus) {
  std::vector<std::uint64_t> terms(polynomial.term_count());
  const fmpz* coefficients = Flint::raw(polynomial)->coeffs;
  for (std::size_t i = 0; i < terms.size(); ++i) terms[i] = residue_of(coefficients[i], modulus);
  // Variables of low degree share a table of their monomials, and so one product a term.
  const std::size_t longest_shared = std::min<std::size_t>(terms.size() / 2, 4096);
  std::vector<std::uint64_t> table{1};
  std::vector<std::size_t> places(terms.size());
  const auto apply_table = [&] {
    for (std::size_t i = 0; table.size() > 1 && i < terms.size(); ++i)
      terms[i] = nmod_mul(terms[i], table[std::exchange(places[i], 0)], modulus);
    table.resize(1);
  };
  const std::vector<std::int64_t>& degrees = polynomial.degrees();
  for (std::size_t variable = 0; variable < degrees.size(); ++variable) {
    if (degrees[variable] <= 0 || point[variable] == 1) continue;
    const ExponentField exponents(polynomial, variable);
    const auto powers = static_cast<std::size_t>(degrees[variable]) + 1;
    if (powers > 16 * terms.size()) {
      for (std::size_t i = 0; i < terms.size(); ++i)
        terms[i] = nmod_mul(terms[i], nmod_pow_ui(point[variable], exponents[i], modulus), modulus);
      continue;
    }
    if (table.size() * powers > longest_shared) apply_table();
    const std::size_t stride = table.size();
    while (table.size() < stride * powers)
      table.push_back(nmod_mul(table[table.size() - stride], point[variable], modulus));
    for (std::size_t i = 0; i < terms.size(); ++i) places[i] += stride * exponents[i];
  }
  apply_table();
  return terms;
}

}  // namespace

std::uint64_t reduce(const Polynomial& polynomial, std::span<const std::uint64_t> point,
                     std::uint64_t prime) {
  nmod_t modulus;
  nmod_init(&modulus, prime);
  std::uint64_t total = 0;
  for (const std::uint64_t term : reduce_terms(polynomial, point, modulus))
    total = nmod_add(total, term, modulus);
  return total;
}

std::uint64_t fingerprint_of_variable(std::size_t variable) {
  return Random(variable).below(kFingerprintPrime);
}

std::uint64_t fingerprint(const Polynomial& polynomial) {
  std::vector<std::uint64_t> point(polynomial.ring()->variables().size());
  for (std::size_t i = 0; i < point.size(); ++i) point[i] = fingerprint_of_variable(i);
  return reduce(polynomial, point, kFingerprintPrime);
}

std::uint64_t times_power(std::uint64_t a, std::uint64_t b, std::int64_t exponent) {
  return n_mulmod2(a, exponent == 1 ? b : n_powmod2(b, exponent, kFingerprintPrime), kFingerprintPrime);
}

std::vector<std::uint64_t> reduce_to(std::size_t variable, const Polynomial& polynomial, std::uint64_t seed,
                                     std::uint64_t prime) {
  Random random(seed);
  std::vector<std::uint64_t> point(polynomial.degrees().size());
  for (std::uint64_t& value : point) value = random.below(prime);
  return reduce_to(variable, polynomial, std::move(point), prime);
}

std::vector<std::uint64_t> reduce_to(std::size_t variable, const Polynomial& polynomial,
                                     std::vector<std::uint64_t> point, std::uint64_t prime) {
  nmod_t modulus;
  nmod_init(&modulus, prime);
  point[variable] = 1;
  const std::vector<std::uint64_t> terms = reduce_terms(polynomial, point, modulus);
  const ExponentField exponents(polynomial, variable);
  std::vector<std::uint64_t> coefficients(polynomial.degrees()[variable] + 1);
  for (std::size_t i = 0; i < terms.size(); ++i)
    coefficients[exponents[i]] = nmod_add(coefficients[exponents[i]], terms[i], modulus);
  return coefficients;
}

bool divides_when_reduced(const Polynomial& divisor, const Polynomial& dividend, std::size_t variable) {
  constexpr std::uint64_t kPrime = (1ULL << 31U) - 1;
  ImagePolynomial below(reduce_to(variable, divisor, 1, kPrime), kPrime);
  ImagePolynomial above(reduce_to(variable, dividend, 1, kPrime), kPrime);
  if (below.raw()->length > 0) nmod_poly_rem(above.raw(), above.raw(), below.raw());
  return above.raw()->length == 0;
}

std::vector<std::size_t> factor_degrees(std::span<const std::uint64_t> coefficients, std::uint64_t prime) {
  ImagePolynomial polynomial(coefficients, prime);
  if (coefficients.back() == 0 || nmod_poly_is_squarefree(polynomial.raw()) == 0) return {};
  // Product i is of all the factors of degree each[i].
  std::vector<slong> each(coefficients.size());
  slong* const first = each.data();
  std::vector<std::size_t> degrees;
  degrees.reserve(coefficients.size());
  nmod_poly_factor_struct products;
  nmod_poly_factor_init(&products);
  nmod_poly_factor_distinct_deg(&products, polynomial.raw(), &first);
  for (slong i = 0; i < products.num; ++i)
    degrees.insert(degrees.end(), nmod_poly_degree(products.p + i) / each[i], each[i]);
  nmod_poly_factor_clear(&products);
  return degrees;
}

std::vector<std::uint64_t> roots_modulo(std::span<const std::uint64_t> coefficients, std::uint64_t prime) {
  ImagePolynomial image(coefficients, prime);
  nmod_poly_factor_struct linear;
  nmod_poly_factor_init(&linear);
  nmod_poly_roots(&linear, image.raw(), 0);
  std::vector<std::uint64_t> roots;
  for (slong i = 0; i < linear.num; ++i) roots.push_back((prime - linear.p[i].coeffs[0]) % prime);
  nmod_poly_factor_clear(&linear);
  return roots;
}

std::vector<Rational> likely_rational_roots(const Polynomial& polynomial, std::size_t variable) {
  constexpr std::int64_t kPrime = (std::int64_t{1} << 61U) - 1;
  const std::int64_t degree = polynomial.degrees()[variable];
  if (degree < 2) return {};
  polynomial.charge(10 * polynomial.size() + 100'000 * static_cast<double>(degree));
  const std::vector<std::uint64_t> image = reduce_to(variable, polynomial, 1, kPrime);
  if (std::ssize(image) <= degree || image[degree] == 0) return {};
  std::vector<Rational> roots;
  for (const std::uint64_t root : roots_modulo(image, kPrime)) {
    if (std::optional<Rational> fraction = small_fraction(static_cast<std::int64_t>(root), kPrime, 8))
      roots.push_back(std::move(*fraction));
  }
  std::ranges::sort(roots);
  return roots;
}

}  // namespace mkc
