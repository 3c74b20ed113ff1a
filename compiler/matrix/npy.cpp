// A file has a magic string, a version, the length of a header, that header as a Python dictionary, and the
// numbers.

#include <fmt/format.h>

#include <bit>
#include <charconv>
#include <cmath>
#include <vector>

#include "compiler/matrix/binary_table.h"
#include "compiler/matrix/numeral.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Text = std::string_view;

std::uint64_t word_of(Text bytes, bool is_big_endian) {
  std::uint64_t word = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i)
    word = word << 8U | static_cast<unsigned char>(bytes[is_big_endian ? i : bytes.size() - 1 - i]);
  return word;
}

/// The header from the value of `key` on.
Text header_value(Text header, Text key) {
  const std::size_t colon = header.find(':', header.find(key));
  if (colon == Text::npos) throw UnreadableFile(fmt::format("its header has no {}", key));
  return trimmed(header.substr(colon + 1));
}

/// The size of a float of 16 bits.
double half_size(std::uint64_t word) {
  const auto exponent = static_cast<int>(word >> 10U & 31U);
  const auto fraction = static_cast<double>(word & 1'023U);
  return exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1'024 + fraction, exponent - 25);
}

std::string spelled_half(std::uint64_t word) {
  const std::uint64_t size = word & 0x7FFFU;
  if (size >= 0x7C00 || size == 0) return size == 0 ? "0" : size == 0x7C00 ? "inf" : "nan";
  for (int digits = 1;; ++digits) {
    const std::string text = fmt::format("{:.{}g}", half_size(size), digits);
    const double twice = 2 * value_of(*numeral_in(text), Budget()).to_double();
    if (half_size(size - 1) + half_size(size) < twice && twice < half_size(size) + half_size(size + 1))
      return (word == size ? "" : "-") + text;
  }
}

/// A float stands for the shortest decimal that gives it.
void append_entry(std::string& text, char kind, std::size_t size, std::uint64_t word) {
  const std::size_t unused = 64 - 8 * size;
  fmt::memory_buffer entry;
  const auto put = [&](const auto& value) { fmt::format_to(fmt::appender(entry), "{}", value); };
  if (kind != 'f') kind == 'i' ? put(static_cast<std::int64_t>(word << unused) >> unused) : put(word);
  if (kind == 'f' && size == 2) put(spelled_half(word));
  if (kind == 'f' && size > 2)
    size == 8 ? put(std::bit_cast<double>(word))
              : put(std::bit_cast<float>(static_cast<std::uint32_t>(word)));
  text.append(entry.data(), entry.size());
}

}  // namespace

std::string read_npy(Text bytes, const Budget& budget) {
  constexpr std::size_t kShortest = 6;
  if (!take(bytes, "\x93NUMPY") || bytes.size() < kShortest) throw UnreadableFile("it is not a NumPy array");
  const std::size_t start = bytes[0] == 1 ? 4 : 6;
  const std::uint64_t length = word_of(bytes.substr(2, start - 2), false);
  if (length > bytes.size() - start) throw UnreadableFile("it ends inside its header");
  const Text header = bytes.substr(start, length);
  const Text data = bytes.substr(start + length);
  const Text type = header_value(header, "'descr'").substr(0, 5);
  if (type.size() < 5 || type[4] != '\'' ||
      !is_among(type.substr(2, 2), " f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8 b1 "))
    throw UnreadableFile("its entries are not plain real numbers");
  const auto size = static_cast<std::size_t>(type[3] - '0');
  std::vector<std::uint64_t> shape;
  for (Text rest = header_value(header, "'shape'");
       take(rest, shape.empty() ? "(" : ",") && !(rest = trimmed(rest)).starts_with(')');) {
    rest.remove_prefix(std::from_chars(rest.data(), rest.data() + rest.size(), shape.emplace_back()).ptr -
                       rest.data());
    take(rest, "L");  // Python 2 marks its long integers.
  }
  if (shape.size() != 2)
    throw UnreadableFile(fmt::format("it has {}, and a matrix has 2", counted(shape.size(), "dimension")));
  if (shape[0] == 0 || shape[1] == 0) throw UnreadableFile("it has no entries");
  if (data.size() / size / shape[0] < shape[1])
    throw UnreadableFile("it ends before its last entry, so it may have been cut short");
  const bool is_by_columns = header_value(header, "'fortran_order'").starts_with("True");
  std::string text = "[";
  for (std::uint64_t row = 0; row < shape[0]; ++row) {
    for (std::uint64_t column = 0; column < shape[1]; ++column) {
      const std::uint64_t place = is_by_columns ? column * shape[0] + row : row * shape[1] + column;
      text += column == 0 ? '[' : ',';
      append_entry(text, type[2], size, word_of(data.substr(place * size, size), type[1] == '>'));
      budget.check(Limit::FileSize, text.size(), "the array is longer as text");
    }
    text += row + 1 < shape[0] ? "],\n" : "]]\n";
  }
  return text;
}

}  // namespace mkc
