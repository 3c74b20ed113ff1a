#pragma once

#include <fmt/format.h>

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace mkc {

/// Collects text, and hands it on in large pieces, so that no result is ever held whole.
class Output {
 public:
  explicit Output(std::function<void(std::string_view)> sink) : sink_(std::move(sink)) {}

  Output& operator<<(std::string_view text) {
    constexpr std::size_t kPiece = 1U << 16U;
    if (buffer_.size() + text.size() > kPiece) flush();
    if (text.size() > kPiece) {
      sink_(text);
    } else {
      buffer_ += text;
    }
    return *this;
  }

  template <class... Arguments>
  void print(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    *this << fmt::format(format, std::forward<Arguments>(arguments)...);
  }

  void flush() {
    sink_(buffer_);
    buffer_.clear();
  }

 private:
  std::function<void(std::string_view)> sink_;
  std::string buffer_;
};

/// All that `write` writes.
std::string captured(const std::function<void(Output&)>& write);

/// The width in code points of the widest of `cells`, leaving out any that would push a column off the
/// screen.
std::size_t column_width(const std::vector<std::string>& cells);

/// One step of the same.
void widen(std::size_t& width, const std::string& cell);

/// Writes indented rows with their columns aligned. Empty columns vanish.
void write_table(Output& out, const std::vector<std::vector<std::string>>& rows);

/// Returns false, with errno set, if the descriptor does not take all of `bytes`.
bool write_all(int descriptor, std::string_view bytes);

}  // namespace mkc
