#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>

namespace mkc {

class DivisionByZero : public std::domain_error {
 public:
  DivisionByZero() : std::domain_error("division by zero") {}
};

/// An exact rational number of any size.
class Rational {
 public:
  Rational(std::int64_t value = 0);  // NOLINT(google-explicit-constructor): an integer is a rational.
  Rational(std::int64_t numerator, std::int64_t denominator);
  Rational(const Rational& other);
  Rational(Rational&& other) noexcept;
  Rational& operator=(const Rational& other);
  Rational& operator=(Rational&& other) noexcept;
  ~Rational();

  static Rational from_digits(std::string_view digits);

  int sign() const;
  bool is_zero() const { return sign() == 0; }
  bool is_one() const;
  bool is_integer() const;
  std::optional<std::int64_t> to_int64() const;
  double to_double() const;
  std::string to_string() const;
  /// The bits of the longer of numerator and denominator.
  std::uint64_t bits() const;
  std::uint64_t hash() const;

  Rational numerator() const;
  Rational denominator() const;
  Rational floor() const;
  Rational abs() const;
  Rational pow(std::int64_t exponent) const;

  Rational operator-() const;
  Rational& operator+=(const Rational& other);
  friend Rational operator+(const Rational& a, const Rational& b);
  friend Rational operator-(const Rational& a, const Rational& b);
  friend Rational operator*(const Rational& a, const Rational& b);
  friend Rational operator/(const Rational& a, const Rational& b);
  friend bool operator==(const Rational& a, const Rational& b);
  friend std::strong_ordering operator<=>(const Rational& a, const Rational& b);
  /// The largest rational of which both are integer multiples.
  friend Rational gcd(const Rational& a, const Rational& b);

 private:
  friend struct Flint;
  alignas(std::int64_t) std::array<std::byte, 16> storage_;  // An fmpq, which only this folder may name.
};

/// Divides each of `integers` by an integer, with one long gcd for them all.
void divide_integers(std::span<Rational> integers, const Rational& divisor);

}  // namespace mkc
