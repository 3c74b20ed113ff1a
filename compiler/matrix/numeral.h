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
Rational value_of(const Numeral& numeral, const Budget& budget);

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
