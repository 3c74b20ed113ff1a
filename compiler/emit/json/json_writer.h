#pragma once

#include <concepts>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/support/output.h"

namespace mkc {

/// Streams JSON. The members of an object or array each take a line, unless it is made inline.
class JsonWriter {
 public:
  enum class Layout : bool { Lines, Inline };

  explicit JsonWriter(Output& out) : out_(out) {}

  /// `members` writes what the object holds. The outermost object gets its `schema`.
  template <class Members>
  void object(const Members& members, Layout layout = Layout::Lines) {
    open("{", layout);
    if (levels_.size() == 1) key("schema").value(1);
    members();
    close("}");
  }

  /// `item` writes one value for each of `items`.
  template <class Items, class Item>
  void array(const Items& items, const Item& item, Layout layout = Layout::Lines) {
    open("[", layout);
    for (const auto& each : items) item(each);
    close("]");
  }

  JsonWriter& key(std::string_view name);

  void value(std::string_view text);
  /// A string that is known to need no escape. Formulas may have gigabytes in all.
  void plain(std::string_view text);
  void value(const char* text) { value(std::string_view(text)); }
  void value(const std::string& text) { value(std::string_view(text)); }
  void value(std::nullptr_t) { raw("null"); }
  void value(bool truth) { raw(truth ? "true" : "false"); }
  void value(double number) { raw(fmt::format("{}", number)); }
  void value(std::integral auto number) { raw(std::to_string(number)); }
  void value(const std::vector<std::string>& texts) {
    array(
        texts, [&](const std::string& text) { value(text); }, Layout::Inline);
  }
  template <class T>
  void value(const std::optional<T>& maybe) {
    maybe ? value(*maybe) : value(nullptr);
  }
  /// For an id.
  void index(std::uint32_t number) { value(number); }
  /// Text that is JSON already.
  void raw(std::string_view json);

 private:
  struct Level {
    Layout layout;
    bool is_empty = true;
  };

  void open(std::string_view bracket, Layout layout);
  void close(std::string_view bracket);
  void start_item();
  void start_line();

  Output& out_;
  std::vector<Level> levels_;
  bool has_key_ = false;
};

/// 0, 1, ..., `count` - 1, for an array by index.
std::vector<std::uint32_t> indices_below(std::uint32_t count);

}  // namespace mkc
