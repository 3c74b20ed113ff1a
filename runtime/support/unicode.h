#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace mkc {

inline bool starts_code_point(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U;
}

/// Whether a byte may be part of a name or an integer. Any byte beyond ASCII may.
inline bool is_word_byte(char byte) {
  const auto c = static_cast<unsigned char>(byte);
  return c >= 0x80 || c == '_' || (c >= '0' && c <= '9') || ((c | 0x20U) >= 'a' && (c | 0x20U) <= 'z');
}

std::size_t code_points(std::string_view utf8);

/// The code point that valid, non-empty `utf8` starts with.
char32_t first_code_point(std::string_view utf8);

/// Valid UTF-8 with no byte-order mark, from UTF-8 or UTF-16. Any other byte is read as Windows-1252.
std::string to_utf8(std::string_view bytes);

/// The one form of all that Unicode counts as the same text (NFC).
std::string composed(std::string_view utf8);
/// The same, and without differences of case.
std::string caseless(std::string_view utf8);

/// A view of each code point.
std::vector<std::string_view> characters_of(std::string_view utf8);

}  // namespace mkc
