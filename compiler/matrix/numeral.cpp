#include "compiler/matrix/numeral.h"

#include <algorithm>
#include <charconv>
#include <vector>

#include "runtime/support/text.h"

namespace mkc {
namespace {

std::string_view take_digits(std::string_view& text) {
  std::size_t length = 0;
  while (length < text.size() && is_digit(text[length])) ++length;
  const std::string_view digits = text.substr(0, length);
  text.remove_prefix(digits.size());
  return digits;
}

/// True for a minus.
bool take_sign(std::string_view& text) {
  return !take(text, "+") && (take(text, "-") || take(text, "−"));
}

/// Fortran writes 1.0D-01, 1d0 and 0.1-100, but 2d-1 is a formula.
bool take_exponent_mark(std::string_view& text, bool has_point) {
  if (has_point && text.size() == 4 && (text[0] == '-' || text[0] == '+') &&
      std::ranges::all_of(text.substr(1), is_digit))
    return true;
  const bool is_fortran =
      has_point || (text.size() > 1 && is_digit(text[1])) || (text.size() > 3 && text[2] == '0');
  return take(text, "e") || take(text, "E") || take(text, "*^") ||
         (is_fortran && (take(text, "D") || take(text, "d")));
}

Rational integer_of(std::string_view high, std::string_view low = {}) {
  std::int64_t small = 0;
  for (const std::string_view part : {high, low}) {
    for (const char digit : part) {
      if (small >= INT64_MAX / 10) return Rational::from_digits(std::string(high).append(low));
      small = 10 * small + (digit - '0');
    }
  }
  return small;
}

const Rational& power_of_ten(std::uint8_t exponent) {
  static const std::vector<Rational> kPowers = [] {
    std::vector<Rational> powers{1};
    while (powers.size() <= Unreduced::kMostPlaces) powers.push_back(10 * powers.back());
    return powers;
  }();
  return kPowers[exponent];
}

}  // namespace

std::optional<Numeral> numeral_in(std::string_view text) {
  Numeral numeral;
  numeral.is_negative = take_sign(text);
  numeral.whole = take_digits(text);
  numeral.mark = take(text, ".") ? '.' : take(text, ",") ? ',' : '\0';
  numeral.decimals = take_digits(text);
  const bool has_both = !numeral.whole.empty() && !numeral.decimals.empty();
  if (numeral.mark == ',' ? !has_both : numeral.whole.empty() && numeral.decimals.empty()) return {};
  if (take_exponent_mark(text, numeral.mark == '.')) {
    const bool is_negative = take_sign(text);
    const std::string_view digits = take_digits(text);
    if (digits.empty() || digits.size() > 15) return {};
    std::from_chars(digits.data(), digits.data() + digits.size(), numeral.exponent);
    if (is_negative) numeral.exponent = -numeral.exponent;
  }
  if (take(text, "/")) {
    numeral.denominator = take_digits(text);
    if (numeral.denominator.find_first_not_of('0') == std::string_view::npos) return {};
  } else if (trimmed(text) == "%") {
    numeral.exponent -= 2;
    return numeral;
  }
  return text.empty() ? std::optional(numeral) : std::nullopt;
}

Unreduced::Unreduced(const Numeral& numeral, const Budget& budget) {
  const std::int64_t exponent = numeral.exponent - static_cast<std::int64_t>(numeral.decimals.size());
  budget.check(Limit::Digits, numeral.whole.size() + std::abs(exponent) + numeral.denominator.size(),
               "this number is longer");
  digits_ = integer_of(numeral.whole, numeral.decimals);
  if (exponent <= 0 && exponent >= -kMostPlaces) {
    places_ = static_cast<std::uint8_t>(-exponent);
  } else if (!digits_.is_zero()) {
    digits_ = digits_ * Rational(10).pow(exponent);
  }
  if (!numeral.denominator.empty()) digits_ = digits_ / integer_of(numeral.denominator);
  if (numeral.is_negative) digits_ = -digits_;
}

Rational Unreduced::value() const {
  return places_ == 0 ? digits_ : digits_ / power_of_ten(places_);
}

Unreduced& Unreduced::operator+=(const Unreduced& other) {
  if (other.places_ > places_) *this = {digits_ * power_of_ten(other.places_ - places_), other.places_};
  digits_.add_product(other.digits_, power_of_ten(places_ - other.places_));
  return *this;
}

std::string plain_label(std::string label) {
  constexpr std::int64_t kLongest = 40;
  const std::optional<Numeral> numeral = numeral_in(label);
  if (!numeral || (numeral->mark != '.' && numeral->exponent == 0) || label.ends_with('%') ||
      label.size() > kLongest || std::abs(numeral->exponent) > kLongest)
    return label;
  const Rational value = value_of(*numeral, Budget());
  if (value.is_integer()) return value.to_string();
  if (label.ends_with(numeral->decimals) && numeral->exponent == 0)
    label.erase(label.find_last_not_of('0') + 1);
  return label;
}

}  // namespace mkc
