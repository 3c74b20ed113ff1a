// The server's door to nlohmann/json.

#include <charconv>
#include <nlohmann/json.hpp>

#include "compiler/lsp/json.h"

namespace mkc::lsp {
namespace {

/// Takes the events of nlohmann's parser. False stops it.
class Builder {
 public:
  bool null() { return add({}); }
  bool boolean(bool truth) { return add(truth); }
  bool number_integer(std::int64_t number) { return add(number); }
  bool number_unsigned(std::uint64_t number) { return add(number); }
  bool number_float(double number, const std::string& /*digits*/) { return add(number); }
  bool string(const std::string& text) { return add(text); }
  static bool binary(const nlohmann::json::binary_t& /*bytes*/) { return false; }
  bool start_object(std::size_t /*size*/) { return open(); }
  bool start_array(std::size_t /*size*/) { return open(); }
  bool end_object() { return add(close().members); }
  bool end_array() { return add(close().items); }
  bool key(const std::string& name) {
    levels_.back().members.emplace_back(name, Json());
    return true;
  }
  static bool parse_error(std::size_t /*at*/, const std::string& /*token*/, const std::exception& /*cause*/) {
    return false;
  }

  const Json& result() const { return levels_[0].items[0]; }

 private:
  struct Level {
    Json::Array items;
    Json::Object members;
  };

  bool add(Json value) {
    Level& level = levels_.back();
    (level.members.empty() ? level.items.emplace_back() : level.members.back().second) = std::move(value);
    return true;
  }
  bool open() {
    constexpr std::size_t kDeepest = 200;
    levels_.emplace_back();
    return levels_.size() <= kDeepest;
  }
  Level close() {
    Level level = std::move(levels_.back());
    levels_.pop_back();
    return level;
  }

  std::vector<Level> levels_{1};
};

/// An editor's buffer may hold half a surrogate pair. The parser would refuse it, and the edit would be lost.
void replace_lone_surrogates(std::string& text) {
  constexpr std::size_t kEscape = 6;
  const auto half_at = [&](std::size_t at) {
    unsigned unit = 0;
    if (at + kEscape <= text.size() && text[at] == '\\' && text[at + 1] == 'u')
      std::from_chars(text.data() + at + 2, text.data() + at + kEscape, unit, 16);
    return unit >> 10U;
  };
  constexpr unsigned kHigh = 0x36;
  constexpr unsigned kLow = 0x37;
  for (std::size_t at = text.find('\\'); at != std::string::npos; at = text.find('\\', at + 2)) {
    if (half_at(at) == kHigh && half_at(at + kEscape) == kLow) {
      at += kEscape;
    } else if (half_at(at) == kHigh || half_at(at) == kLow) {
      text.replace(at, kEscape, "\\ufffd");
    }
  }
}

}  // namespace

std::optional<Json> read_json(std::string text) {
  replace_lone_surrogates(text);
  Builder builder;
  if (!nlohmann::json::sax_parse(text, &builder)) return {};
  return builder.result();
}

}  // namespace mkc::lsp
