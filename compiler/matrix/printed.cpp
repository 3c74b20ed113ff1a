#include "compiler/matrix/printed.h"

#include <algorithm>
#include <functional>
#include <set>

#include "compiler/matrix/numeral.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using View = std::string_view;

bool take_token(View& text, View sign) {
  return take(text = trimmed(text), sign);
}

/// A string without its quotes, or else all up to one of `ends`. Empty if there is none.
View take_scalar(View& text, View ends) {
  text = trimmed(text);
  const bool is_quoted = text.starts_with('"') || text.starts_with('\'');
  const std::size_t end = is_quoted ? text.find(text[0], 1) : text.find_first_of(ends);
  if (end == View::npos) return {};
  const View scalar = is_quoted ? text.substr(1, end - 1) : trimmed(text.substr(0, end));
  text.remove_prefix(end + (is_quoted ? 1 : 0));
  return scalar;
}

/// Calls `read_value` after each key of an object. False if either fails.
bool take_object(View& text, const std::function<bool(View key)>& read_value) {
  if (!take_token(text, "{")) return false;
  while (!take_token(text, "}")) {
    const View key = take_scalar(text, ":,{}");
    if (key.empty() || !take_token(text, ":") || !read_value(key)) return false;
    if (!take_token(text, ",") && !text.starts_with('}')) return false;
  }
  return true;
}

/// The numbers at the end of a line, from the last one back. An interval after one is passed over.
std::vector<View> last_numbers(View line, bool& has_intervals) {
  std::vector<View> numbers;
  for (;;) {
    const std::size_t open = line.ends_with(')') ? line.rfind('(') : View::npos;
    const std::size_t comma = open != View::npos ? line.find(',', open) : View::npos;
    const bool is_interval =
        comma != View::npos && is_numeral(trimmed(line.substr(open + 1, comma - open - 1)));
    if (is_interval) line = trimmed(line.substr(0, open));
    const View word = line.substr(line.find_last_of(" \t") + 1);
    if (!is_numeral(word)) return numbers;
    has_intervals |= is_interval;
    numbers.push_back(word);
    line = trimmed(line.substr(0, line.size() - word.size()));
  }
}

/// `header` cut into `names`, in any order. R numbers the rows `[1,]` and the columns `[,1]`.
std::vector<View> titles_in(View header, std::vector<View> names) {
  std::vector<View> titles;
  while (!names.empty()) {
    const auto fit = [&](View name) -> std::size_t {
      if (header.starts_with("[,") && name.starts_with('[')) return header.find(']') + 1;
      return header.starts_with(name) && (header.size() == name.size() || header[name.size()] <= ' ')
                 ? name.size()
                 : 0;
    };
    const auto best = std::ranges::max_element(names, {}, fit);
    if (fit(*best) == 0) return {};
    titles.push_back(header.substr(0, fit(*best)));
    header = trimmed(header.substr(titles.back().size()));
    names.erase(best);
  }
  return header.empty() ? titles : std::vector<View>();
}

/// The matrix of so many states that ends `lines`.
std::optional<PastedCells> last_matrix(const Source& source, std::span<const View> lines, std::size_t size,
                                       bool is_special) {
  if (size < 2 || size >= lines.size()) return {};
  PastedCells found{.rows = {{}}};
  std::vector<View> names;
  for (const View line : lines.last(size)) {
    const std::vector<View> numbers = last_numbers(line, is_special);
    if (numbers.size() < size) return {};
    const View name = names.emplace_back(trimmed(line.substr(0, numbers[size - 1].data() - line.data())));
    if (name.empty()) return {};
    is_special |= name.find(' ') != View::npos;
    std::vector<Range>& row = found.rows.emplace_back(1, source.range_of(name));
    for (std::size_t i = size; i-- > 0;) row.push_back(source.range_of(numbers[i]));
  }
  if (!is_special) return {};
  for (const View title : titles_in(lines[lines.size() - size - 1], names))
    found.rows[0].push_back(source.range_of(title));
  return found.rows[0].empty() ? std::nullopt : std::optional(std::move(found));
}

}  // namespace

std::optional<PastedCells> nested_objects(const Source& source) {
  View text = source.text();
  const std::size_t brace = text.find('{');
  // A name for it may come first.
  if (const View head = trimmed(text.substr(0, brace));
      brace == View::npos || !(head.empty() || head.ends_with('=')))
    return {};
  text.remove_prefix(brace);
  PastedCells found{.is_nested = true};
  std::set<View> outer_keys;
  std::set<View> inner_keys;
  std::vector<View> empty_rows;
  const bool is_read = take_object(text, [&](View outer) {
    outer_keys.insert(outer);
    const std::size_t before = found.rows.size();
    const bool is_row = take_object(text, [&](View inner) {
      inner_keys.insert(inner);
      const View value = take_scalar(text, ",{}");
      if (!value.empty())
        found.rows.push_back({source.range_of(outer), source.range_of(inner), source.range_of(value)});
      return !value.empty();
    });
    if (found.rows.size() == before) empty_rows.push_back(outer);
    return is_row;
  });
  take_token(text, ";");
  if (!is_read || !trimmed(text).empty() || found.rows.empty()) return {};
  if (outer_keys.size() > 1 &&
      std::ranges::none_of(outer_keys, [&](View key) { return inner_keys.contains(key); }))
    fail("state-names", found.rows[0][1], "no inner key is an outer key",
         "give the rows and the columns the same names");
  for (const View key : empty_rows) {
    if (!inner_keys.contains(key))
      fail("state-names", source.range_of(key), "this state has no entry, in its row or its column",
           "remove it, or give it a loop");
  }
  return found;
}

std::optional<PastedCells> printed_by_r(const Source& source, bool is_quoted) {
  std::vector<View> lines;
  for (std::uint32_t i = 0; i < source.line_count(); ++i) {
    View line = trimmed(source.text(source.line(i)));
    // A table with tabs or quotes says for itself where its names end.
    if (!is_quoted && ByteSet("\t\"").find_in(line) != View::npos) return {};
    if (is_quoted && !take(line, "#>") && !take(line, "##")) {
      // Beside rows of data, these marks start comments.
      if (!line.empty() && is_digit(line.back()) && line.find_first_of("#<=(") == View::npos) return {};
      continue;
    }
    if (!(line = trimmed(line)).empty()) lines.push_back(line);
  }
  if (lines.empty()) return {};
  bool has_intervals = false;
  const std::size_t most = last_numbers(lines.back(), has_intervals).size();
  // A name may end in numbers.
  constexpr std::size_t kMostInAName = 3;
  for (std::size_t size = most; size > 0 && size + kMostInAName >= most; --size) {
    std::optional<PastedCells> found = last_matrix(source, lines, size, is_quoted);
    if (!found) continue;
    // What stands above may be a title, but no row of another matrix.
    for (const View line : std::span(lines).first(lines.size() - size - 1)) {
      if (last_numbers(line, has_intervals).size() >= size || line.ends_with('*'))
        found->stray = source.range_of(line);
    }
    return found;
  }
  return {};
}

}  // namespace mkc
