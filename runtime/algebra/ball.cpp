#include "runtime/algebra/ball.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "runtime/algebra/arb.h"
#include "runtime/support/hash.h"

namespace mkc {
namespace {

static_assert(sizeof(arb_struct) == 48);

Ball unary(void (*operation)(arb_ptr, arb_srcptr, slong), const Ball& a) {
  return Arb::made(a.bits(), [&](arb_ptr result) { operation(result, Arb::raw(a), a.bits()); });
}

Ball binary(void (*operation)(arb_ptr, arb_srcptr, arb_srcptr, slong), const Ball& a, const Ball& b) {
  const std::int64_t bits = std::max(a.bits(), b.bits());
  return Arb::made(bits, [&](arb_ptr result) { operation(result, Arb::raw(a), Arb::raw(b), bits); });
}

/// `target` starts at 0, and takes one word of the mantissa after another.
void set_exactly(arf_ptr target, long double value) {
  int exponent = 0;
  for (long double rest = std::frexp(std::abs(value), &exponent); rest != 0; exponent -= FLINT_BITS) {
    rest *= 0x1p64L;
    const auto word = static_cast<ulong>(rest);
    rest -= static_cast<long double>(word);
    arf_mul_2exp_si(target, target, FLINT_BITS);
    arf_add_ui(target, target, word, ARF_PREC_EXACT, ARF_RND_DOWN);
  }
  arf_mul_2exp_si(target, target, exponent);
  if (value < 0) arf_neg(target, target);
}

class ArbMatrix {
 public:
  ArbMatrix(slong rows, slong columns) { arb_mat_init(raw, rows, columns); }
  explicit ArbMatrix(const BallMatrix& rows)
      : ArbMatrix(std::ssize(rows), rows.empty() ? 0 : std::ssize(rows[0])) {
    for (slong i = 0; i < std::ssize(rows); ++i) {
      for (slong j = 0; j < arb_mat_ncols(raw); ++j) arb_set(arb_mat_entry(raw, i, j), Arb::raw(rows[i][j]));
    }
  }
  ~ArbMatrix() { arb_mat_clear(raw); }
  ArbMatrix(const ArbMatrix&) = delete;
  ArbMatrix& operator=(const ArbMatrix&) = delete;

  BallMatrix rows(std::int64_t bits) const {
    BallMatrix result(arb_mat_nrows(raw));
    for (slong i = 0; i < std::ssize(result); ++i) {
      result[i].reserve(arb_mat_ncols(raw));
      for (slong j = 0; j < arb_mat_ncols(raw); ++j)
        result[i].push_back(
            Arb::made(bits, [&](arb_ptr entry) { arb_set(entry, arb_mat_entry(raw, i, j)); }));
    }
    return result;
  }

  arb_mat_t raw;
};

}  // namespace

Ball::Ball(const Rational& number, std::int64_t bits) : bits_(bits) {
  arb_set_fmpq(Arb::raw(*this), Flint::raw(number), bits);
}

Ball& Ball::operator=(const Ball& other) {
  if (this == &other) return *this;
  arb_set(Arb::raw(*this), Arb::raw(other));
  bits_ = other.bits_;
  return *this;
}

Ball::~Ball() {
  const arb_srcptr raw = Arb::raw(*this);
  if (ARF_HAS_PTR(arb_midref(raw)) || COEFF_IS_MPZ(ARF_EXP(arb_midref(raw))) ||
      COEFF_IS_MPZ(MAG_EXP(arb_radref(raw))))
    arb_clear(Arb::raw(*this));
}

Ball Ball::around(long double centre, long double radius) {
  const Ball ball = Arb::made(kLeastBits, [&](arb_ptr raw) { set_exactly(arb_midref(raw), centre); });
  return radius == 0 ? ball : ball.widened(around(radius));
}

Ball Ball::estimate(double centre) {
  Ball ball = around(centre);
  mag_inf(arb_radref(Arb::raw(ball)));
  return ball;
}

Ball Ball::with_bits(std::int64_t bits) const {
  Ball ball = *this;
  ball.bits_ = bits;
  return ball;
}

bool Ball::is_zero() const {
  return arb_is_zero(Arb::raw(*this)) != 0;
}

bool Ball::is_exact() const {
  return arb_is_exact(Arb::raw(*this)) != 0;
}

bool Ball::is_proven() const {
  return arb_is_finite(Arb::raw(*this)) != 0;
}

int Ball::sign() const {
  return arb_contains_zero(Arb::raw(*this)) != 0 ? 0 : arf_sgn(arb_midref(Arb::raw(*this)));
}

bool Ball::contains(const Ball& other) const {
  return arb_contains(Arb::raw(*this), Arb::raw(other)) != 0;
}

bool Ball::operator==(const Ball& other) const {
  return arb_equal(Arb::raw(*this), Arb::raw(other)) != 0;
}

std::uint64_t Ball::hash() const {
  const slong exponent = arf_abs_bound_lt_2exp_si(arb_midref(Arb::raw(*this)));
  return hash_combine(exponent, std::bit_cast<std::uint64_t>(shifted(-exponent).to_double()));
}

double Ball::accurate_bits() const {
  if (is_exact()) return HUGE_VAL;
  if (sign() == 0) return -HUGE_VAL;
  mag_t share;
  mag_init(share);
  arb_get_mag_lower(share, Arb::raw(*this));
  mag_div(share, arb_radref(Arb::raw(*this)), share);
  const double bits = mag_is_inf(share) != 0
                          ? -HUGE_VAL
                          : MAG_BITS - fmpz_get_d(MAG_EXPREF(share)) - std::log2(MAG_MAN(share) + 1);
  mag_clear(share);
  return bits;
}

double Ball::log2_size() const {
  mag_t size;
  mag_init(size);
  arb_get_mag(size, Arb::raw(*this));
  const double bits = fmpz_get_d(MAG_EXPREF(size)) - MAG_BITS + std::log2(MAG_MAN(size));
  mag_clear(size);
  return bits;
}

Ball Ball::centre() const {
  return Arb::made(bits_, [&](arb_ptr result) { arb_get_mid_arb(result, Arb::raw(*this)); });
}

Ball Ball::radius() const {
  return Arb::made(bits_, [&](arb_ptr result) { arb_get_rad_arb(result, Arb::raw(*this)); });
}

Ball Ball::lower() const {
  return Arb::made(bits_,
                   [&](arb_ptr result) { arb_get_lbound_arf(arb_midref(result), Arb::raw(*this), bits_); });
}

Ball Ball::upper() const {
  return -(-*this).lower();
}

double Ball::to_double() const {
  return arf_get_d(arb_midref(Arb::raw(*this)), ARF_RND_NEAR);
}

long double Ball::to_long_double() const {
  const arf_srcptr centre = arb_midref(Arb::raw(*this));
  if (arf_is_special(centre) != 0) return to_double();
  const ulong* words = nullptr;
  slong count = 0;
  ARF_GET_MPN_READONLY(words, count, centre);
  const long double top = static_cast<long double>(words[count - 1]) +
                          (count > 1 ? static_cast<long double>(words[count - 2]) * 0x1p-64L : 0);
  constexpr slong kFarthest = 2 * slong{std::numeric_limits<long double>::max_exponent};
  const slong exponent = std::clamp(arf_abs_bound_lt_2exp_si(centre), -kFarthest, kFarthest);
  return std::ldexp(arf_sgn(centre) * top, static_cast<int>(exponent - FLINT_BITS));
}

Rational Ball::to_rational() const {
  Rational number;
  arf_get_fmpq(Flint::raw(number), arb_midref(Arb::raw(*this)));
  return number;
}

Ball Ball::widened(const Ball& error) const {
  Ball ball = *this;
  arb_add_error(Arb::raw(ball), Arb::raw(error));
  return ball;
}

Ball Ball::shifted(std::int64_t exponent) const {
  return Arb::made(bits_, [&](arb_ptr result) { arb_mul_2exp_si(result, Arb::raw(*this), exponent); });
}

Ball Ball::abs() const {
  return Arb::made(bits_, [&](arb_ptr result) { arb_abs(result, Arb::raw(*this)); });
}

Ball Ball::pow(std::int64_t exponent) const {
  if (exponent < 0 && sign() == 0) throw DivisionByZero();
  const Rational power = exponent;
  return Arb::made(bits_, [&](arb_ptr result) {
    arb_pow_fmpz(result, Arb::raw(*this), fmpq_numref(Flint::raw(power)), bits_);
  });
}

Ball Ball::exp() const {
  return unary(arb_exp, *this);
}

Ball Ball::log() const {
  return unary(arb_log, *this);
}

Ball Ball::log_factorial() const {
  return unary(arb_lgamma, *this + Ball(1));
}

Ball Ball::floor() const {
  return unary(arb_floor, *this);
}

Ball Ball::operator-() const {
  return Arb::made(bits_, [&](arb_ptr result) { arb_neg(result, Arb::raw(*this)); });
}

Ball& Ball::operator+=(const Ball& other) {
  bits_ = std::max(bits_, other.bits_);
  arb_add(Arb::raw(*this), Arb::raw(*this), Arb::raw(other), bits_);
  return *this;
}

void Ball::add_product(const Ball& a, const Ball& b) {
  bits_ = std::max({bits_, a.bits_, b.bits_});
  arb_addmul(Arb::raw(*this), Arb::raw(a), Arb::raw(b), bits_);
}

Ball operator+(const Ball& a, const Ball& b) {
  return binary(arb_add, a, b);
}

Ball operator-(const Ball& a, const Ball& b) {
  return binary(arb_sub, a, b);
}

Ball operator*(const Ball& a, const Ball& b) {
  return binary(arb_mul, a, b);
}

Ball operator/(const Ball& a, const Ball& b) {
  if (b.sign() == 0) throw DivisionByZero();
  return binary(arb_div, a, b);
}

Ball min(const Ball& a, const Ball& b) {
  return binary(arb_min, a, b);
}

Ball max(const Ball& a, const Ball& b) {
  return binary(arb_max, a, b);
}

Ball hypot(const Ball& a, const Ball& b) {
  return binary(arb_hypot, a, b);
}

Ball hull(const Ball& a, const Ball& b) {
  return binary(arb_union, a, b);
}

Ball sum(std::span<const Ball> terms) {
  Ball total;
  for (const Ball& term : terms) total += term;
  return total;
}

BallMatrix matrix_product(const BallMatrix& a, const BallMatrix& b, std::int64_t bits) {
  ArbMatrix result(std::ssize(a), std::ssize(b[0]));
  arb_mat_mul(result.raw, ArbMatrix(a).raw, ArbMatrix(b).raw, bits);
  BallMatrix rows = result.rows(bits);
  // Arb does not promise to keep a radius of 0.
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < rows[i].size(); ++j) {
      bool is_empty = rows[i][j].sign() == 0 && !rows[i][j].is_zero();
      for (std::size_t k = 0; is_empty && k < b.size(); ++k)
        is_empty = a[i][k].is_zero() || b[k][j].is_zero();
      if (is_empty) rows[i][j] = Ball();
    }
  }
  return rows;
}

BallMatrix matrix_power(const BallMatrix& matrix, const Rational& exponent, std::int64_t bits) {
  const ArbMatrix base(matrix);
  ArbMatrix power(matrix);
  arb_mat_one(power.raw);
  for (auto bit = static_cast<ulong>(exponent.bits()); bit-- > 0;) {
    arb_mat_sqr(power.raw, power.raw, bits);
    if (fmpz_tstbit(fmpq_numref(Flint::raw(exponent)), bit) != 0)
      arb_mat_mul(power.raw, power.raw, base.raw, bits);
  }
  return power.rows(bits);
}

BallMatrix matrix_exponential(const BallMatrix& matrix, std::int64_t bits) {
  ArbMatrix result(matrix);
  arb_mat_exp(result.raw, result.raw, bits);
  return result.rows(bits);
}

}  // namespace mkc
