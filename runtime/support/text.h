#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace mkc {

inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

inline bool is_ascii_letter(char c) {
  return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

/// For long texts, where `find_first_of` makes a call for each byte.
class ByteSet {
 public:
  explicit ByteSet(std::string_view bytes) {
    for (const char byte : bytes) has_[static_cast<unsigned char>(byte)] = true;
  }

  bool contains(char byte) const { return has_[static_cast<unsigned char>(byte)]; }
  std::size_t find_in(std::string_view text, std::size_t from = 0) const {
    while (from < text.size() && !contains(text[from])) ++from;
    return from < text.size() ? from : std::string_view::npos;
  }

 private:
  std::array<bool, 256> has_{};
};

/// `1,234,567`.
std::string grouped(std::uint64_t number);

/// `1 state`, `5,040 states`. `plural` defaults to the noun and an s.
std::string counted(std::uint64_t number, std::string_view noun, std::string_view plural = {});

std::string joined(std::span<const std::string> parts, std::string_view separator);

/// `text` and enough spaces to fill `width` code points.
std::string padded(std::string_view text, std::size_t width);

/// `text`, cut short with `mark` where it would swamp a message.
std::string excerpt(std::string_view text, std::string_view mark = "...");

/// `name`, with as many `_` appended as it takes to differ from every name in `taken`.
std::string fresh_name(std::string name, std::span<const std::string> taken);

/// `text` with each `part` replaced.
std::string replaced(std::string_view text, std::string_view part, std::string_view replacement);

/// Without white space at either end, the no-break kinds included.
std::string_view trimmed(std::string_view text);

/// With a space for each line break, and for anything else that a terminal would obey.
std::string on_one_line(std::string text);

/// With ASCII letters in lower case.
std::string lowered(std::string_view text);

/// Each of `words` has a space on both sides.
bool is_among(std::string_view word, std::string_view words);

}  // namespace mkc
