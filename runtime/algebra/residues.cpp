#include "runtime/algebra/residues.h"

#include <algorithm>

#include <cmath>
#include "runtime/algebra/flint.h"

namespace mkc {
namespace {

fmpz* raw(Rational& integer) {
  return fmpq_numref(Flint::raw(integer));
}

const fmpz* raw(const Rational& integer) {
  return fmpq_numref(Flint::raw(integer));
}

Rational from_limbs(std::span<const ulong> limbs) {
  while (!limbs.empty() && limbs.back() == 0) limbs = limbs.first(limbs.size() - 1);
  Rational result;
  if (!limbs.empty()) fmpz_set_ui_array(raw(result), limbs.data(), std::ssize(limbs));
  return result;
}

}  // namespace

std::uint64_t next_prime(std::uint64_t number) {
  return n_nextprime(number, 0);
}

std::uint32_t residue(const Rational& integer, std::uint32_t modulus) {
  return static_cast<std::uint32_t>(fmpz_fdiv_ui(raw(integer), modulus));
}

Rational least_residue(const Rational& integer, const Rational& modulus) {
  Rational result;
  fmpz_smod(raw(result), raw(integer), raw(modulus));
  return result;
}

std::vector<std::uint32_t> to_digits(const Rational& integer, std::uint32_t base) {
  std::vector<std::uint32_t> digits;
  for (Rational rest = integer.abs(); !rest.is_zero(); fmpz_fdiv_q_ui(raw(rest), raw(rest), base))
    digits.push_back(residue(rest, base));
  return digits;
}

Rational from_digits(std::span<const std::uint32_t> digits, std::uint32_t base) {
  // Horner's rule, on two digits at a time.
  std::vector<ulong> limbs(digits.size() / 2 + 2);
  if (digits.size() % 2 == 1) limbs[0] = digits.back();
  mp_size_t size = 1;
  for (std::size_t pair = digits.size() / 2; pair-- > 0; ++size) {
    limbs[size] = mpn_mul_1(limbs.data(), limbs.data(), size, std::uint64_t{base} * base);
    mpn_add_1(limbs.data(), limbs.data(), size + 1,
              std::uint64_t{digits[2 * pair + 1]} * base + digits[2 * pair]);
  }
  return from_limbs(limbs);
}

std::optional<Rational> small_fraction(const Rational& integer, const Rational& modulus,
                                       unsigned spare_bits) {
  Rational bound;
  fmpz_fdiv_q_2exp(raw(bound), raw(modulus), spare_bits + 2);
  fmpz_sqrt(raw(bound), raw(bound));
  if (bound.is_zero()) return std::nullopt;
  Rational reduced;
  fmpz_mod(raw(reduced), raw(integer), raw(modulus));
  Rational fraction;
  if (fmpq_reconstruct_fmpz_2(Flint::raw(fraction), raw(reduced), raw(modulus), raw(bound), raw(bound)) == 0)
    return std::nullopt;
  return fraction;
}

Rational simplest_near(const Rational& above, const Rational& below, std::uint64_t bits) {
  Rational margin;
  fmpz_cdiv_q_2exp(raw(margin), raw(above), bits);
  const Rational low = above - margin;
  const Rational high = above + margin;
  Rational result;
  _fmpq_simplest_between(raw(result), fmpq_denref(Flint::raw(result)), raw(low), raw(below), raw(high),
                         raw(below));
  return result;
}

long double to_extended(const Rational& integer) {
  slong exponent = 0;
  const double mantissa = fmpz_get_d_2exp(&exponent, raw(integer));
  return std::ldexp(static_cast<long double>(mantissa), static_cast<int>(exponent));
}

void add_product(Rational& total, const Rational& a, const Rational& b) {
  fmpz_addmul(raw(total), raw(a), raw(b));
}

void shift(Rational& integer, std::uint64_t bits) {
  fmpz_mul_2exp(raw(integer), raw(integer), bits);
}

ChineseRemainders::ChineseRemainders(std::vector<Modulus> moduli) : moduli_(std::move(moduli)) {
  for (const Modulus& modulus : moduli_) product_ = product_ * modulus.prime;
  limbs_ = (product_.bits() + FLINT_BIT_COUNT(moduli_.size())) / 64 + 1;
  total_.resize(limbs_);
  const auto append = [&](const Rational& integer) {
    basis_.resize(basis_.size() + limbs_);
    fmpz_get_ui_array(&basis_[basis_.size() - limbs_], static_cast<slong>(limbs_), raw(integer));
  };
  for (auto& [prime, multiplier] : moduli_) {
    const Rational others = product_ / prime;
    multiplier = static_cast<std::uint32_t>(multiplier * n_invmod(residue(others, prime), prime) % prime);
    append(others);
  }
  append(product_);
}

Rational ChineseRemainders::combine(std::span<const std::uint32_t> residues) {
  if (std::all_of(residues.begin(), residues.end(), std::logical_not<>())) return 0;
  // The sum of the c/p is the total over the product, so it says how many products to take away. Rounding
  // can only tip an integer of about half the product to the other sign.
  const auto size = static_cast<mp_size_t>(limbs_);
  std::fill(total_.begin(), total_.end(), 0);
  double quotient = 0.5;
  const ulong* element = basis_.data();
  for (std::size_t i = 0; i < moduli_.size(); ++i, element += size) {
    const std::uint64_t weight = std::uint64_t{residues[i]} * moduli_[i].multiplier % moduli_[i].prime;
    mpn_addmul_1(total_.data(), element, size, weight);
    quotient += static_cast<double>(weight) / moduli_[i].prime;
  }
  if (mpn_submul_1(total_.data(), element, size, static_cast<std::uint64_t>(quotient)) == 0)
    return from_limbs(total_);
  mpn_neg(total_.data(), total_.data(), size);
  return -from_limbs(total_);
}

}  // namespace mkc
