#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace mkc {

inline bool starts_code_point(char byte) {
  return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U;
}

std::size_t code_points(std::string_view utf8);

/// The code point that valid, non-empty `utf8` starts with.
char32_t first_code_point(std::string_view utf8);

/// Valid UTF-8 with no byte-order mark, from UTF-8 or UTF-16. A byte that is neither is read as Latin-1.
std::string to_utf8(std::string_view bytes);

}  // namespace mkc
