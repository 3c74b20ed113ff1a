#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "compiler/lsp/json.h"

namespace mkc::lsp {

/// Cuts a stream of bytes into the messages of the base protocol: headers, an empty line, and JSON.
class MessageReader {
 public:
  explicit MessageReader(std::size_t longest) : longest_(longest) {}

  void feed(std::string_view bytes);
  /// Feeds what `descriptor` has ready. False at the end of its stream.
  bool feed_from(int descriptor);
  /// Returns nullopt until a whole message has come. Throws Refusal for one that cannot be read, and then
  /// goes on.
  std::optional<Json> next();

 private:
  std::string_view unread() const { return std::string_view(buffer_).substr(used_); }
  void read_header(std::string_view header);

  std::size_t longest_;
  std::string buffer_;
  std::size_t used_ = 0;
  std::optional<std::size_t> length_;  ///< Of the content whose header has been read.
  std::size_t to_skip_ = 0;            ///< Of content that was refused.
};

/// False if nobody reads `descriptor` any more.
bool write_message(int descriptor, const Json& message);

}  // namespace mkc::lsp
