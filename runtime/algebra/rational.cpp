#include "runtime/algebra/rational.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstring>

#include "runtime/algebra/flint.h"
#include "runtime/support/hash.h"

namespace mkc {
namespace {

template <auto Operation, class... Operands>
Rational apply(const Operands&... operands) {
  Rational result;
  Operation(Flint::raw(result), Flint::raw(operands)...);
  return result;
}

}  // namespace

Rational::Rational(std::int64_t numerator, std::int64_t denominator)
    : Rational(Rational(numerator) / Rational(denominator)) {}

void Rational::set_large(std::int64_t value) {
  static_assert(sizeof(fmpq) == sizeof(Words) && offsetof(fmpq, den) == offsetof(Words, denominator));
  static_assert(COEFF_MAX == kLargestSmall && COEFF_MIN == -kLargestSmall);
  static_assert(COEFF_IS_MPZ(kLargestSmall + 1) && !COEFF_IS_MPZ(-kLargestSmall));
  fmpz_set_si(fmpq_numref(Flint::raw(*this)), value);
}

void Rational::copy_large(const Rational& other) {
  fmpq_set(Flint::raw(*this), Flint::raw(other));
}

void Rational::release() {
  fmpq_clear(Flint::raw(*this));
}

Rational Rational::from_double(double value) {
  constexpr int kDigits = 53;
  int exponent = 0;
  const auto mantissa = static_cast<std::int64_t>(std::ldexp(std::frexp(value, &exponent), kDigits));
  return mantissa * Rational(2).pow(exponent - kDigits);
}

Rational Rational::from_digits(std::string_view digits) {
  Rational result;
  fmpz_set_str(fmpq_numref(Flint::raw(result)), std::string(digits).c_str(), 10);
  return result;
}

int Rational::sign() const {
  return fmpq_sgn(Flint::raw(*this));
}

bool Rational::is_one() const {
  return fmpq_is_one(Flint::raw(*this)) != 0;
}

bool Rational::is_integer() const {
  return fmpz_is_one(fmpq_denref(Flint::raw(*this))) != 0;
}

std::optional<std::int64_t> Rational::to_int64() const {
  const fmpz* value = fmpq_numref(Flint::raw(*this));
  if (!is_integer() || fmpz_fits_si(value) == 0) return std::nullopt;
  return fmpz_get_si(value);
}

double Rational::to_double() const {
  constexpr std::int64_t kDigits = 53;
  if (bits() <= kDigits)
    return static_cast<double>(words().numerator) / static_cast<double>(words().denominator);
  // FLINT's own conversion truncates. Rounding to an odd number first keeps a subnormal from being rounded
  // the wrong way by the second step.
  constexpr mpfr_prec_t kWider = 64;
  MPFR_DECL_INIT(wide, kWider);
  if (fmpq_get_mpfr(wide, Flint::raw(*this), MPFR_RNDZ) != 0 && mpfr_min_prec(wide) < kWider)
    sign() > 0 ? mpfr_nextabove(wide) : mpfr_nextbelow(wide);
  return mpfr_get_d(wide, MPFR_RNDN);
}

std::string Rational::to_string() const {
  const fmpq* raw = Flint::raw(*this);
  std::string text(fmpz_sizeinbase(fmpq_numref(raw), 10) + fmpz_sizeinbase(fmpq_denref(raw), 10) + 3, '\0');
  fmpq_get_str(text.data(), 10, raw);
  text.resize(std::strlen(text.c_str()));
  return text;
}

std::uint64_t Rational::bits() const {
  return std::max(fmpz_bits(fmpq_numref(Flint::raw(*this))), fmpz_bits(fmpq_denref(Flint::raw(*this))));
}

std::uint64_t Rational::hash() const {
  constexpr std::uint64_t kPrime = (1ULL << 61U) - 1;
  const fmpq* raw = Flint::raw(*this);
  return hash_combine(hash_combine(0, fmpz_fdiv_ui(fmpq_numref(raw), kPrime)),
                      fmpz_fdiv_ui(fmpq_denref(raw), kPrime));
}

Rational Rational::numerator() const {
  return Flint::integer(fmpq_numref(Flint::raw(*this)));
}

Rational Rational::denominator() const {
  return Flint::integer(fmpq_denref(Flint::raw(*this)));
}

Rational Rational::floor() const {
  Rational result;
  fmpz_fdiv_q(fmpq_numref(Flint::raw(result)), fmpq_numref(Flint::raw(*this)),
              fmpq_denref(Flint::raw(*this)));
  return result;
}

Rational Rational::abs() const {
  return apply<fmpq_abs>(*this);
}

Rational Rational::pow(std::int64_t exponent) const {
  if (exponent < 0 && is_zero()) throw DivisionByZero();
  Rational result;
  fmpq_pow_si(Flint::raw(result), Flint::raw(*this), exponent);
  return result;
}

Rational Rational::operator-() const {
  return apply<fmpq_neg>(*this);
}

Rational& Rational::operator+=(const Rational& other) {
  fmpq_add(Flint::raw(*this), Flint::raw(*this), Flint::raw(other));
  return *this;
}

void Rational::add_product(const Rational& a, const Rational& b) {
  if (is_integer() && a.is_integer() && b.is_integer()) {
    fmpz_addmul(fmpq_numref(Flint::raw(*this)), fmpq_numref(Flint::raw(a)), fmpq_numref(Flint::raw(b)));
  } else {
    fmpq_addmul(Flint::raw(*this), Flint::raw(a), Flint::raw(b));
  }
}

Rational operator+(const Rational& a, const Rational& b) {
  return apply<fmpq_add>(a, b);
}

Rational operator-(const Rational& a, const Rational& b) {
  return apply<fmpq_sub>(a, b);
}

Rational operator*(const Rational& a, const Rational& b) {
  return apply<fmpq_mul>(a, b);
}

Rational operator/(const Rational& a, const Rational& b) {
  if (b.is_zero()) throw DivisionByZero();
  return apply<fmpq_div>(a, b);
}

bool operator==(const Rational& a, const Rational& b) {
  return fmpq_equal(Flint::raw(a), Flint::raw(b)) != 0;
}

std::strong_ordering operator<=>(const Rational& a, const Rational& b) {
  return fmpq_cmp(Flint::raw(a), Flint::raw(b)) <=> 0;
}

Rational gcd(const Rational& a, const Rational& b) {
  return apply<fmpq_gcd>(a, b);
}

void divide_integers(std::span<Rational> integers, const Rational& divisor) {
  if (divisor.is_zero()) throw DivisionByZero();
  const auto raw = [](auto& integer) { return fmpq_numref(Flint::raw(integer)); };
  const Rational modulus = divisor.abs();
  // What any of them shares with the divisor, their product shares too, and that is seldom long.
  Rational product = 1;
  for (const Rational& integer : integers) {
    if (integer.is_zero()) continue;
    fmpz_mul(raw(product), raw(product), raw(integer));
    fmpz_mod(raw(product), raw(product), raw(modulus));
  }
  const Rational shared = gcd(product, modulus);
  for (Rational& integer : integers) {
    if (integer.is_zero()) continue;
    const Rational common = gcd(integer, shared);
    fmpz_divexact(raw(integer), raw(integer), raw(common));
    if (divisor.sign() < 0) fmpz_neg(raw(integer), raw(integer));
    fmpz_divexact(fmpq_denref(Flint::raw(integer)), raw(modulus), raw(common));
  }
}

}  // namespace mkc
