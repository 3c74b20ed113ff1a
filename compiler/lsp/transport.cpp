#include "compiler/lsp/transport.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>

#include "runtime/support/output.h"
#include "runtime/support/text.h"

namespace mkc::lsp {
namespace {

constexpr std::size_t kLongestHeader = 8192;

/// What follows the last `label` on its line. The label need not start the line, so that the reader finds
/// its way again after content that had no length.
std::optional<std::string_view> value_of(std::string_view header, std::string_view label) {
  const std::size_t at = header.rfind(label);
  if (at == std::string_view::npos) return {};
  std::string_view value = header.substr(at + label.size());
  value.remove_prefix(std::min(value.find_first_not_of(" \t\""), value.size()));
  return value.substr(0, value.find_first_of(" \t\";\r"));
}

}  // namespace

void MessageReader::feed(std::string_view bytes) {
  buffer_.erase(0, std::exchange(used_, 0)).append(bytes);
}

bool MessageReader::feed_from(int descriptor) {
  std::array<char, 1U << 16U> piece;  // NOLINT(cppcoreguidelines-pro-type-member-init): read fills it.
  const ssize_t size = read(descriptor, piece.data(), piece.size());
  if (size > 0) feed({piece.data(), static_cast<std::size_t>(size)});
  return size > 0 || (size < 0 && (errno == EINTR || errno == EAGAIN));
}

void MessageReader::read_header(std::string_view header) {
  const std::string lower = lowered(header);
  const std::string_view digits = value_of(lower, "content-length:").value_or("");
  std::size_t length = 0;
  const auto [end, problem] = std::from_chars(digits.data(), digits.data() + digits.size(), length);
  if (problem != std::errc() || end != digits.data() + digits.size())
    throw Refusal(Fault::Parse, "the header has no valid Content-Length");
  to_skip_ = length;
  if (length > longest_) {
    throw Refusal(Fault::InvalidRequest,
                  fmt::format("the message has {} bytes, and the limit is {}; --max-file-size N raises it",
                              length, longest_));
  }
  if (const std::string_view charset = value_of(lower, "charset=").value_or("utf8");
      charset != "utf-8" && charset != "utf8") {
    throw Refusal(Fault::Parse, "the content must be in UTF-8");
  }
  length_ = std::exchange(to_skip_, 0);
}

std::optional<Json> MessageReader::next() {
  const std::size_t skipped = std::min(to_skip_, unread().size());
  used_ += skipped;
  to_skip_ -= skipped;
  if (!length_) {
    constexpr std::string_view kEnd = "\r\n\r\n";
    const std::size_t end = unread().find(kEnd);
    if (end == std::string_view::npos) {
      used_ += unread().size() - std::min(unread().size(), kLongestHeader);
      return {};
    }
    const std::string_view header = unread().substr(0, end);
    used_ += end + kEnd.size();
    read_header(header.substr(end - std::min(end, kLongestHeader)));
  }
  if (unread().size() < *length_) return {};
  const std::string_view content = unread().substr(0, *length_);
  used_ += content.size();
  length_.reset();
  std::optional<Json> message = read_json(std::string(content));
  if (!message) throw Refusal(Fault::Parse, "the content is not valid JSON");
  return message;
}

bool write_message(int descriptor, const Json& message) {
  const std::string content = message.written();
  return write_all(descriptor, fmt::format("Content-Length: {}\r\n\r\n{}", content.size(), content));
}

}  // namespace mkc::lsp
