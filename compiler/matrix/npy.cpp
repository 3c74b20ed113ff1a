// A file has a magic string, a version, the length of a header, that header as a Python dictionary, and the
// numbers.

#include <fmt/format.h>

#include <bit>
#include <charconv>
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
Text value_of(Text header, Text key) {
  const std::size_t colon = header.find(':', header.find(key));
  if (colon == Text::npos) throw UnreadableFile(fmt::format("its header has no {}", key));
  return trimmed(header.substr(colon + 1));
}

/// A float stands for the shortest decimal that gives it.
std::string spell(char kind, std::size_t size, std::uint64_t word) {
  if (kind == 'f')
    return size == 8 ? fmt::format("{}", std::bit_cast<double>(word))
                     : fmt::format("{}", std::bit_cast<float>(static_cast<std::uint32_t>(word)));
  const std::size_t unused = 64 - 8 * size;
  return kind == 'i' ? std::to_string(static_cast<std::int64_t>(word << unused) >> unused)
                     : std::to_string(word);
}

}  // namespace

BinaryTable read_npy(Text bytes, const Budget& budget) {
  constexpr std::size_t kShortest = 6;
  if (!take(bytes, "\x93NUMPY") || bytes.size() < kShortest) throw UnreadableFile("it is not a NumPy array");
  const std::size_t start = bytes[0] == 1 ? 4 : 6;
  const std::uint64_t length = word_of(bytes.substr(2, start - 2), false);
  if (length > bytes.size() - start) throw UnreadableFile("it ends inside its header");
  const Text header = bytes.substr(start, length);
  const Text data = bytes.substr(start + length);
  const Text type = value_of(header, "'descr'").substr(0, 5);
  if (type.size() < 5 || type[4] != '\'' ||
      !is_among(type.substr(2, 2), " f4 f8 i1 i2 i4 i8 u1 u2 u4 u8 b1 "))
    throw UnreadableFile("its entries are not plain real numbers");
  const auto size = static_cast<std::size_t>(type[3] - '0');
  std::vector<std::uint64_t> shape;
  for (Text rest = value_of(header, "'shape'");
       take(rest, shape.empty() ? "(" : ",") && !(rest = trimmed(rest)).starts_with(')');)
    rest.remove_prefix(std::from_chars(rest.data(), rest.data() + rest.size(), shape.emplace_back()).ptr -
                       rest.data());
  if (shape.size() != 2)
    throw UnreadableFile(fmt::format("it has {}, and a matrix has 2", counted(shape.size(), "dimension")));
  if (shape[0] == 0 || shape[1] == 0) throw UnreadableFile("it has no entries");
  if (data.size() / size / shape[0] < shape[1])
    throw UnreadableFile("it ends before its last entry, so it may have been cut short");
  const bool is_by_columns = value_of(header, "'fortran_order'").starts_with("True");
  std::string text = "[";
  for (std::uint64_t row = 0; row < shape[0]; ++row) {
    for (std::uint64_t column = 0; column < shape[1]; ++column) {
      const std::uint64_t place = is_by_columns ? column * shape[0] + row : row * shape[1] + column;
      text += (column == 0 ? "[" : ",") +
              spell(type[2], size, word_of(data.substr(place * size, size), type[1] == '>'));
      budget.check(Limit::FileSize, text.size(), "the array is longer as text");
    }
    text += row + 1 < shape[0] ? "],\n" : "]]\n";
  }
  return {std::move(text)};
}

}  // namespace mkc
