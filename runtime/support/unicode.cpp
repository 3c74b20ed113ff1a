#include "runtime/support/unicode.h"

#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>

namespace mkc {
namespace {

constexpr char32_t kReplacement = 0xFFFD;

char32_t byte_at(std::string_view bytes, std::size_t index) {
  return static_cast<unsigned char>(bytes[index]);
}

bool is_surrogate(char32_t point) {
  return point >= 0xD800 && point < 0xE000;
}

std::size_t sequence_length(char32_t lead) {
  return lead < 0xC0 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
}

void append(std::string& out, char32_t point) {
  const unsigned trailing = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  constexpr std::array<char32_t, 4> kLead{0x00, 0xC0, 0xE0, 0xF0};
  out += static_cast<char>(kLead[trailing] | point >> (6 * trailing));
  for (unsigned i = trailing; i-- > 0;) out += static_cast<char>(0x80U | (point >> (6 * i) & 0x3FU));
}

/// The length of the well-formed sequence of several bytes that `bytes` starts with, or 0.
std::size_t valid_length(std::string_view bytes) {
  const std::size_t length = sequence_length(byte_at(bytes, 0));
  if (length == 1 || length > bytes.size() || byte_at(bytes, 0) > 0xF4) return 0;
  if (std::any_of(bytes.begin() + 1, bytes.begin() + length, starts_code_point)) return 0;
  constexpr std::array<char32_t, 5> kLeast{0, 0, 0x80, 0x800, 0x10000};
  const char32_t point = first_code_point(bytes);
  return point >= kLeast[length] && point <= 0x10FFFF && !is_surrogate(point) ? length : 0;
}

std::string from_utf16(std::string_view bytes, bool is_big_endian) {
  const auto unit = [&](std::size_t i) {
    return byte_at(bytes, is_big_endian ? i : i + 1) << 8U | byte_at(bytes, is_big_endian ? i + 1 : i);
  };
  std::string out;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    char32_t point = unit(i);
    if (point >> 10U == 0x36 && i + 3 < bytes.size() && unit(i + 2) >> 10U == 0x37) {
      i += 2;
      point = 0x10000 + ((point & 0x3FFU) << 10U | (unit(i) & 0x3FFU));
    }
    append(out, is_surrogate(point) ? kReplacement : point);
  }
  if (bytes.size() % 2 == 1) append(out, kReplacement);
  return out;
}

std::string from_utf8_or_windows(std::string_view bytes) {
  std::string out;
  out.reserve(bytes.size());
  for (std::size_t i = 0; i < bytes.size();) {
    if (byte_at(bytes, i) < 0x80) {
      const std::size_t first = i;
      while (i < bytes.size() && byte_at(bytes, i) < 0x80) ++i;
      out += bytes.substr(first, i - first);
    } else if (const std::size_t length = valid_length(bytes.substr(i))) {
      out += bytes.substr(i, length);
      i += length;
    } else {
      // Latin-1 has control codes here, which no text uses.
      constexpr std::u16string_view kWindows = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
      static_assert(kWindows.size() == 0x20);
      const char32_t byte = byte_at(bytes, i++);
      append(out, byte < 0xA0 ? static_cast<char32_t>(kWindows[byte - 0x80]) : byte);
    }
  }
  return out;
}

std::string mapped_text(std::string_view utf8, int options) {
  utf8proc_uint8_t* result = nullptr;
  const utf8proc_ssize_t length =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(utf8.data()), std::ssize(utf8), &result,
                   static_cast<utf8proc_option_t>(UTF8PROC_STABLE | UTF8PROC_COMPOSE | options));
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> owner(result, std::free);
  return length < 0 ? std::string(utf8) : std::string(result, result + length);
}

}  // namespace

std::string composed(std::string_view utf8) {
  const bool is_ascii =
      std::ranges::all_of(utf8, [](char byte) { return static_cast<unsigned char>(byte) < 0x80; });
  return is_ascii ? std::string(utf8) : mapped_text(utf8, 0);
}

std::string caseless(std::string_view utf8) {
  return mapped_text(utf8, UTF8PROC_CASEFOLD);
}

std::size_t code_points(std::string_view utf8) {
  return std::count_if(utf8.begin(), utf8.end(), starts_code_point);
}

char32_t first_code_point(std::string_view utf8) {
  const std::size_t length = sequence_length(byte_at(utf8, 0));
  char32_t point = length == 1 ? byte_at(utf8, 0) : byte_at(utf8, 0) & (0x7FU >> length);
  for (std::size_t i = 1; i < length; ++i) point = point << 6U | (byte_at(utf8, i) & 0x3FU);
  return point;
}

std::string to_utf8(std::string_view bytes) {
  // Without a mark, UTF-16 shows in the zero half of its first character.
  const bool has_pair = bytes.size() >= 2;
  const bool is_big = bytes.starts_with("\xFE\xFF") || (has_pair && bytes[0] == 0 && bytes[1] != 0);
  const bool is_little = bytes.starts_with("\xFF\xFE") || (has_pair && bytes[0] != 0 && bytes[1] == 0);
  std::string text = is_big || is_little ? from_utf16(bytes, is_big) : from_utf8_or_windows(bytes);
  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  std::size_t marks = 0;
  while (std::string_view(text).substr(marks).starts_with(kMark)) marks += kMark.size();
  text.erase(0, marks);
  return text;
}

std::vector<std::string_view> characters_of(std::string_view utf8) {
  std::vector<std::string_view> characters;
  while (!utf8.empty()) {
    characters.emplace_back(utf8.begin(), std::find_if(utf8.begin() + 1, utf8.end(), starts_code_point));
    utf8.remove_prefix(characters.back().size());
  }
  return characters;
}

}  // namespace mkc
