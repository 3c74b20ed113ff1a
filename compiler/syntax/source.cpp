#include "compiler/syntax/source.h"

#include <algorithm>

#include "runtime/support/unicode.h"

namespace mkc {

Source::Source(std::string name, std::string_view bytes) : name_(std::move(name)), text_(to_utf8(bytes)) {
  for (std::uint32_t i = 0; i < text_.size(); ++i) {
    if (text_[i] == '\n' || (text_[i] == '\r' && text_[i + 1] != '\n')) line_starts_.push_back(i + 1);
  }
}

std::uint32_t Source::line_of(std::uint32_t offset) const {
  const auto next = std::upper_bound(line_starts_.begin(), line_starts_.end(), offset);
  return static_cast<std::uint32_t>(next - line_starts_.begin() - 1);
}

Range Source::line(std::uint32_t line) const {
  Range range{line_starts_[line],
              line + 1 < line_count() ? line_starts_[line + 1] : static_cast<std::uint32_t>(text_.size())};
  while (range.end > range.begin && (text_[range.end - 1] == '\n' || text_[range.end - 1] == '\r'))
    --range.end;
  return range;
}

std::string Source::base_name() const {
  // The space keeps the first bytes from being taken for a byte-order mark.
  return to_utf8(" " + name_.substr(name_.find_last_of('/') + 1)).substr(1);
}

}  // namespace mkc
