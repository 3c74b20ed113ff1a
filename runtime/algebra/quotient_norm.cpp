// Modulo each prime, the traces of the powers of the quotient give its characteristic polynomial. Baby steps
// and giant steps find n traces with about 2 sqrt(n) products of a matrix and a vector (Shoup, 1999).

#include <algorithm>
#include <cmath>

#include "runtime/algebra/univariate.h"
#include "runtime/support/parallel.h"

#include <flint/nmod_mat.h>
#include <flint/nmod_poly.h>
#include <flint/nmod_vec.h>
#include <flint/ulong_extras.h>

namespace mkc {
namespace {

using Limbs = std::vector<ulong>;

struct WordPolynomial {
  explicit WordPolynomial(ulong prime) { nmod_poly_init(raw, prime); }
  WordPolynomial(const IntegerPolynomial& whole, ulong prime) : WordPolynomial(prime) {
    fmpz_poly_get_nmod_poly(raw, whole);
  }
  WordPolynomial(const WordPolynomial&) = delete;
  ~WordPolynomial() { nmod_poly_clear(raw); }

  Limbs padded(slong size) const {
    Limbs all(raw->coeffs, raw->coeffs + raw->length);
    all.resize(size);
    return all;
  }

  nmod_poly_t raw;
};

struct WordMatrix {
  WordMatrix(slong rows, slong columns, ulong prime) { nmod_mat_init(raw, rows, columns, prime); }
  WordMatrix(const WordMatrix&) = delete;
  ~WordMatrix() { nmod_mat_clear(raw); }

  /// Row i becomes x^i times `element`, modulo `monic`.
  void set_multiples(Limbs element, const WordPolynomial& monic) {
    for (slong i = 0; i < raw->r; ++i) {
      std::ranges::copy(element, &nmod_mat_entry(raw, i, 0));
      const ulong top = nmod_neg(element.back(), raw->mod);
      element.pop_back();
      element.insert(element.begin(), 0);
      _nmod_vec_scalar_addmul_nmod(element.data(), monic.raw->coeffs, raw->c, top, raw->mod);
    }
  }

  Limbs times(const Limbs& column) const {
    Limbs product(raw->r);
    nmod_mat_mul_nmod_vec(product.data(), raw, column.data(), raw->c);
    return product;
  }

  nmod_mat_t raw;
};

/// Empty if the prime divides the leading coefficient of `modulus`, or the norm of `below`.
Limbs quotient_norm_modulo(const IntegerPolynomial& above, const IntegerPolynomial& below,
                           const IntegerPolynomial& modulus, ulong prime) {
  const slong size = modulus->length - 1;
  WordPolynomial monic(modulus, prime);
  const WordPolynomial divisor(below, prime);
  if (monic.raw->length <= size) return {};
  const nmod_t mod = monic.raw->mod;
  const ulong leading = monic.raw->coeffs[size];
  nmod_poly_make_monic(monic.raw, monic.raw);
  const ulong scale = nmod_mul(nmod_poly_resultant(monic.raw, divisor.raw),
                               nmod_pow_ui(leading, std::max(above->length, below->length) - 1, mod), mod);
  if (scale == 0) return {};
  WordPolynomial inverse(prime);
  WordPolynomial quotient(prime);
  nmod_poly_invmod(inverse.raw, divisor.raw, monic.raw);
  nmod_poly_mulmod(quotient.raw, inverse.raw, WordPolynomial(above, prime).raw, monic.raw);

  const auto stride = static_cast<slong>(std::sqrt(static_cast<double>(size))) + 1;
  WordMatrix multiples(size, size, prime);
  WordMatrix step(size, size, prime);
  WordMatrix powers(stride, size, prime);
  multiples.set_multiples(quotient.padded(size), monic);
  nmod_mat_transpose(step.raw, multiples.raw);
  Limbs power(size);
  power[0] = 1;
  for (slong i = 0; i < stride; ++i) {
    std::ranges::copy(power, &nmod_mat_entry(powers.raw, i, 0));
    power = step.times(power);
  }
  multiples.set_multiples(power, monic);
  WordPolynomial sums(prime);
  nmod_poly_power_sums(sums.raw, monic.raw, size);
  // Entry i is the trace of x^i times the power `first` of the quotient.
  Limbs traces = sums.padded(size);
  nmod_poly_zero(sums.raw);
  for (slong first = 0; first <= size; first += stride) {
    if (first > 0) traces = multiples.times(traces);
    const Limbs found = powers.times(traces);
    for (slong i = 0; i < stride && first + i <= size; ++i)
      nmod_poly_set_coeff_ui(sums.raw, first + i, found[i]);
  }
  WordPolynomial result(prime);
  nmod_poly_power_sums_to_poly(result.raw, sums.raw);
  nmod_poly_scalar_mul_nmod(result.raw, result.raw, scale);
  return result.padded(size + 1);
}

double bits_of_length(const IntegerPolynomial& polynomial) {
  Rational length;
  fmpz_poly_2norm(fmpq_numref(Flint::raw(length)), polynomial);
  return static_cast<double>(fmpz_bits(fmpq_numref(Flint::raw(length))));
}

}  // namespace

IntegerPolynomial quotient_norm(const IntegerPolynomial& above, const IntegerPolynomial& below,
                                const IntegerPolynomial& modulus, Budget& budget) {
  // Up to 2^56 a dot product of 2^16 terms needs only two words.
  constexpr int kPrimeBits = 55;
  const auto size = static_cast<double>(modulus->length - 1);
  // Hadamard's bound on Sylvester's determinant, for y on the unit circle.
  const double bits =
      size * (std::max(bits_of_length(above), bits_of_length(below)) + 1) +
      static_cast<double>(std::max(above->length, below->length) - 1) * bits_of_length(modulus);
  const auto needed = static_cast<std::size_t>(bits / kPrimeBits) + 2;
  const double work = static_cast<double>(needed) *
                      (5'000 + size * size * (40 + 3 * std::sqrt(size)) + size * bits / kPrimeBits);
  budget.spend(Limit::Work, work_units(work), "computing with algebraic numbers");
  Limbs primes;
  std::vector<Limbs> images;
  for (ulong prime = ulong{1} << kPrimeBits; primes.size() < needed;) {
    Limbs tried(needed - primes.size());
    for (ulong& own : tried) own = prime = n_nextprime(prime, 1);
    std::vector<Limbs> found(tried.size());
    parallel_for(workers_for(budget, tried.size(), work), tried.size(), [&](unsigned, std::size_t i) {
      found[i] = quotient_norm_modulo(above, below, modulus, tried[i]);
    });
    for (std::size_t i = 0; i < tried.size(); ++i) {
      if (found[i].empty()) continue;
      primes.push_back(tried[i]);
      images.push_back(std::move(found[i]));
    }
  }
  fmpz_comb_t comb;
  fmpz_comb_temp_t scratch;
  fmpz_comb_init(comb, primes.data(), std::ssize(primes));
  fmpz_comb_temp_init(scratch, comb);
  IntegerPolynomial norm;
  Limbs residues(needed);
  for (slong k = modulus->length; k-- > 0;) {
    for (std::size_t i = 0; i < needed; ++i) residues[i] = images[i][k];
    Rational own;
    fmpz_multi_CRT_ui(fmpq_numref(Flint::raw(own)), residues.data(), comb, scratch, 1);
    fmpz_poly_set_coeff_fmpz(norm, k, fmpq_numref(Flint::raw(own)));
  }
  fmpz_comb_temp_clear(scratch);
  fmpz_comb_clear(comb);
  return norm;
}

}  // namespace mkc
