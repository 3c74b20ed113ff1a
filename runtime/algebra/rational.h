#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace mkc {

class DivisionByZero : public std::domain_error {
 public:
  DivisionByZero() : std::domain_error("division by zero") {}
};

/// An exact rational number of any size.
class Rational {
 public:
  // NOLINTNEXTLINE(google-explicit-constructor): an integer is a rational.
  Rational(std::int64_t value = 0) {
    const bool fits = -kLargestSmall <= value && value <= kLargestSmall;
    set_words({fits ? value : 0, 1});
    if (!fits) set_large(value);
  }
  Rational(std::int64_t numerator, std::int64_t denominator);
  Rational(const Rational& other) : Rational() { *this = other; }
  Rational(Rational&& other) noexcept : Rational() { *this = std::move(other); }
  Rational& operator=(const Rational& other) {
    if (this == &other) return *this;
    if (is_small() && other.is_small()) {
      set_words(other.words());
    } else {
      copy_large(other);
    }
    return *this;
  }
  Rational& operator=(Rational&& other) noexcept {
    const Words own = words();
    set_words(other.words());
    other.set_words(own);
    return *this;
  }
  ~Rational() {
    if (!is_small()) release();
  }

  /// `value` must be finite.
  static Rational from_double(double value);
  static Rational from_digits(std::string_view digits);

  int sign() const;
  bool is_zero() const { return words().numerator == 0; }
  bool is_one() const;
  bool is_integer() const;
  std::optional<std::int64_t> to_int64() const;
  /// The nearest double, or an infinity past the largest.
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
  void add_product(const Rational& a, const Rational& b);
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

  /// FLINT keeps an integer up to this size in its word, and marks a pointer by a greater word. So copying
  /// most numbers needs no call.
  static constexpr std::int64_t kLargestSmall = (std::int64_t{1} << 62U) - 1;

  struct Words {
    std::int64_t numerator;
    std::int64_t denominator;
  };

  Words words() const {
    Words words{};
    std::memcpy(&words, storage_.data(), sizeof words);
    return words;
  }
  void set_words(Words words) { std::memcpy(storage_.data(), &words, sizeof words); }
  bool is_small() const { return words().numerator <= kLargestSmall && words().denominator <= kLargestSmall; }
  void set_large(std::int64_t value);
  void copy_large(const Rational& other);
  void release();

  alignas(Words) std::array<std::byte, sizeof(Words)> storage_;  // An fmpq, which only this folder may name.
};

/// Divides each of `integers` by an integer, with one long gcd for them all.
void divide_integers(std::span<Rational> integers, const Rational& divisor);

}  // namespace mkc
