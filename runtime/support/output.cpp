#include "runtime/support/output.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>

#include <algorithm>

#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {

void widen(std::size_t& width, const std::string& cell) {
  constexpr std::size_t kWidest = 48;
  if (!cell.empty()) width = std::max(width, code_points(cell) <= kWidest ? code_points(cell) : 1);
}

std::string captured(const std::function<void(Output&)>& write) {
  std::string text;
  Output out([&](std::string_view piece) { text += piece; });
  write(out);
  out.flush();
  return text;
}

std::size_t column_width(const std::vector<std::string>& cells) {
  std::size_t width = 0;
  for (const std::string& cell : cells) widen(width, cell);
  return width;
}

void write_table(Output& out, const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const std::vector<std::string>& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widen(widths[i], row[i]);
  }
  for (const std::vector<std::string>& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (widths[i] > 0) line += "  " + padded(row[i], widths[i]);
    }
    out << std::string_view(line).substr(0, line.find_last_not_of(' ') + 1) << "\n";
  }
}

bool write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno == EAGAIN) {
      // An editor may hand over a descriptor that does not block.
      pollfd ready{descriptor, POLLOUT, 0};
      poll(&ready, 1, -1);
    } else if (errno != EINTR) {
      return false;
    }
  }
  return true;
}

}  // namespace mkc
