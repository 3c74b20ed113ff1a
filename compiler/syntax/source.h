#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace mkc {

/// Bytes of a source's text, from `begin` up to `end`.
struct Range {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;

  auto operator<=>(const Range&) const = default;
};

/// A named text in UTF-8, with its lines. LF, CRLF and CR each end a line.
class Source {
 public:
  /// Decodes `bytes`: UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
  Source(std::string name, std::string_view bytes);

  const std::string& name() const { return name_; }
  /// The name without its folder, in valid UTF-8.
  std::string base_name() const;
  const std::string& text() const { return text_; }
  /// Empty for a range past the end, which stands for a place on the command line.
  std::string_view text(Range range) const {
    return std::string_view(text_).substr(std::min<std::size_t>(range.begin, text_.size()),
                                          range.end - range.begin);
  }
  /// Where `part`, a view of the text, stands.
  Range range_of(std::string_view part) const {
    const auto begin = static_cast<std::uint32_t>(part.data() - text_.data());
    return {begin, begin + static_cast<std::uint32_t>(part.size())};
  }

  /// Lines count from 0.
  std::uint32_t line_of(std::uint32_t offset) const;
  std::uint32_t line_count() const { return static_cast<std::uint32_t>(line_starts_.size()); }
  /// Without its line ending.
  Range line(std::uint32_t line) const;

 private:
  std::string name_;
  std::string text_;
  std::vector<std::uint32_t> line_starts_{0};
};

}  // namespace mkc
