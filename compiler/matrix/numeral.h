#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/algebra/rational.h"
#include "runtime/support/budget.h"
#include "runtime/support/text.h"

namespace mkc {

/// A decimal, a fraction or a percentage.
struct Numeral {
  bool is_negative = false;
  std::string_view whole;
  char mark = 0;
  std::string_view decimals;
  std::int64_t exponent = 0;
  std::string_view denominator;
};

std::optional<Numeral> numeral_in(std::string_view text);

/// A number over a power of ten. A million decimals are added and scaled in this form, since lowest terms
/// would cost a gcd at each step.
class Unreduced {
 public:
  static constexpr std::uint8_t kMostPlaces = 63;

  // NOLINTNEXTLINE(google-explicit-constructor): any number is one.
  Unreduced(Rational digits = 0, std::uint8_t places = 0) : digits_(std::move(digits)), places_(places) {}
  Unreduced(const Numeral& numeral, const Budget& budget);

  const Rational& digits() const { return digits_; }
  std::uint8_t places() const { return places_; }
  int sign() const { return digits_.sign(); }
  Rational value() const;
  Unreduced& operator+=(const Unreduced& other);

 private:
  Rational digits_;
  std::uint8_t places_ = 0;
};

inline Rational value_of(const Numeral& numeral, const Budget& budget) {
  return Unreduced(numeral, budget).value();
}

inline bool is_numeral(std::string_view text) {
  return numeral_in(text).has_value();
}

/// One spelling for all the numerals of one value, such as `1` for `1.0`. Any other label stays as it is.
std::string plain_label(std::string label);

/// Removes `prefix` from the front of `text`, if it is there.
inline bool take(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

}  // namespace mkc
