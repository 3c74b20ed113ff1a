#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/algebra/rational.h"

namespace mkc {

/// A real number that lies within a radius of a centre: the one form in which a float leaves a solver.
///
/// The arithmetic is Arb's (Johansson, 2017), so a result holds every value that its operands allow, and
/// exponents have no bound. It rounds to the greater precision of the operands. An infinite radius marks an
/// estimate, of which nothing is proved.
class Ball {
 public:
  static constexpr std::int64_t kLeastBits = 64;

  /// Exactly 0.
  Ball() = default;
  explicit Ball(const Rational& number, std::int64_t bits = kLeastBits);
  Ball(const Ball& other) { *this = other; }
  Ball(Ball&& other) noexcept { *this = std::move(other); }
  Ball& operator=(const Ball& other);
  Ball& operator=(Ball&& other) noexcept {
    std::swap(storage_, other.storage_);
    std::swap(bits_, other.bits_);
    return *this;
  }
  ~Ball();

  /// Both must be finite.
  static Ball around(long double centre, long double radius = 0);
  static Ball estimate(double centre);

  /// The precision to which arithmetic on it rounds.
  std::int64_t bits() const { return bits_; }
  Ball with_bits(std::int64_t bits) const;

  bool is_zero() const;
  bool is_exact() const;
  bool is_proven() const;
  /// 0 if it holds 0.
  int sign() const;
  bool contains(const Ball& other) const;
  /// Whether the centres are the same, and the radii.
  bool operator==(const Ball& other) const;
  std::uint64_t hash() const;
  /// Every value in it has a relative distance from the centre of at most 2 to the power of minus this. It
  /// is infinite for an exact ball, and minus infinity for any other that holds 0.
  double accurate_bits() const;
  /// The logarithm to base 2 of the greatest absolute value in it, to about 8 decimals, for a proven ball.
  double log2_size() const;

  // These four are exact balls.
  Ball centre() const;
  Ball radius() const;
  Ball lower() const;
  Ball upper() const;

  // These round the centre, and give 0 or an infinity beyond their range.
  double to_double() const;
  long double to_long_double() const;
  /// The centre. Its exponent must be of a size that a Rational can spell out.
  Rational to_rational() const;

  /// With every value that is at most `error` away.
  Ball widened(const Ball& error) const;
  /// Times 2 to the power `exponent`.
  Ball shifted(std::int64_t exponent) const;
  Ball abs() const;
  Ball pow(std::int64_t exponent) const;
  Ball exp() const;
  Ball log() const;
  /// The logarithm of the factorial.
  Ball log_factorial() const;
  Ball floor() const;
  Ball ceil() const { return -(-*this).floor(); }

  Ball operator-() const;
  Ball& operator+=(const Ball& other);
  void add_product(const Ball& a, const Ball& b);
  friend Ball operator+(const Ball& a, const Ball& b);
  friend Ball operator-(const Ball& a, const Ball& b);
  friend Ball operator*(const Ball& a, const Ball& b);
  /// Throws DivisionByZero if `b` holds 0.
  friend Ball operator/(const Ball& a, const Ball& b);
  friend Ball min(const Ball& a, const Ball& b);
  friend Ball max(const Ball& a, const Ball& b);
  /// The modulus of a + bi.
  friend Ball hypot(const Ball& a, const Ball& b);
  /// Holds both.
  friend Ball hull(const Ball& a, const Ball& b);

 private:
  friend struct Arb;

  alignas(8) std::array<std::byte, 48> storage_{};  // An arb, which only this folder may name.
  std::int64_t bits_ = kLeastBits;
};

Ball sum(std::span<const Ball> terms);

/// By rows.
using BallMatrix = std::vector<std::vector<Ball>>;

/// An entry whose terms are all exactly 0 is so too. Neither matrix may be empty.
BallMatrix matrix_product(const BallMatrix& a, const BallMatrix& b, std::int64_t bits);
/// The `exponent`-th power of a square matrix, for a whole number.
BallMatrix matrix_power(const BallMatrix& matrix, const Rational& exponent, std::int64_t bits);
/// An entry to which no path of entries leads stays exactly 0.
BallMatrix matrix_exponential(const BallMatrix& matrix, std::int64_t bits);

}  // namespace mkc
