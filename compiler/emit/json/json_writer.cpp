#include "compiler/emit/json/json_writer.h"

#include <algorithm>
#include <nlohmann/json.hpp>

namespace mkc {

void JsonWriter::start_line() {
  out_ << "\n";
  for (std::size_t i = 0; i < levels_.size(); ++i) out_ << "  ";
}

void JsonWriter::start_item() {
  if (std::exchange(has_key_, false) || levels_.empty()) return;
  Level& level = levels_.back();
  if (!std::exchange(level.is_empty, false)) out_ << (level.layout == Layout::Inline ? ", " : ",");
  if (level.layout == Layout::Lines) start_line();
}

void JsonWriter::open(std::string_view bracket, Layout layout) {
  raw(bracket);
  levels_.push_back({levels_.empty() || levels_.back().layout == Layout::Lines ? layout : Layout::Inline});
}

void JsonWriter::close(std::string_view bracket) {
  const Level level = levels_.back();
  levels_.pop_back();
  if (level.layout == Layout::Lines && !level.is_empty) start_line();
  out_ << bracket << (levels_.empty() ? "\n" : "");
}

JsonWriter& JsonWriter::key(std::string_view name) {
  value(name);
  out_ << ": ";
  has_key_ = true;
  return *this;
}

void JsonWriter::raw(std::string_view json) {
  start_item();
  out_ << json;
}

void JsonWriter::value(std::string_view text) {
  const auto needs_escape = [](unsigned char byte) { return byte < ' ' || byte == '"' || byte == '\\'; };
  if (std::any_of(text.begin(), text.end(), needs_escape)) return raw(nlohmann::json(text).dump());
  plain(text);
}

void JsonWriter::plain(std::string_view text) {
  raw("\"");
  out_ << text << "\"";
}

std::vector<std::uint32_t> indices_below(std::uint32_t count) {
  std::vector<std::uint32_t> indices(count);
  for (std::uint32_t i = 0; i < count; ++i) indices[i] = i;
  return indices;
}

}  // namespace mkc
