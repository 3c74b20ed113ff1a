#include "compiler/matrix/sides.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "compiler/matrix/written_matrix.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// In lower case, and with spaces for the dots that R puts in their place.
std::string plain(std::string_view name) {
  std::string key = lowered(name);
  for (char& c : key) c = c == '.' || c == '_' ? ' ' : c;
  return key;
}

/// What is left of a name after R has made it an identifier, or a person has put `from` or `to` before it.
std::string essence(const std::string& name) {
  const std::string key = plain(name);
  for (const std::string_view prefix : {"from ", "to "}) {
    if (key.starts_with(prefix)) return key.substr(prefix.size());
  }
  return key.size() > 1 && name[0] == 'X' && is_numeral(key.substr(1)) ? key.substr(1) : key;
}

bool all_start_with(const Side& side, std::string_view prefix) {
  return std::all_of(side.names.begin(), side.names.end(),
                     [&](const std::string& name) { return plain(name).starts_with(prefix); });
}

/// The row that has the name of each column, as far as they match.
template <class Key>
std::vector<Vertex> matched(const Side& rows, const Side& columns, const Key& key) {
  std::unordered_map<std::string, Vertex> unused;
  for (Vertex row = 0; row < rows.names.size(); ++row) unused.emplace(key(rows.names[row]), row);
  std::vector<Vertex> order;
  for (const std::string& name : columns.names) {
    const auto row = unused.extract(key(name));
    if (!row) break;
    order.push_back(row.mapped());
  }
  return order;
}

/// For names that differ between the sides only in their `from` and `to`.
void read_direction(const Side& rows, const Side& columns, Layout& layout) {
  layout.has_to_rows |= all_start_with(rows, "to ") || all_start_with(columns, "from ");
  for (const std::string_view prefix : {"from ", "to "}) {
    if (!all_start_with(rows, prefix)) continue;
    for (std::string& state : layout.states) state.erase(0, prefix.size());
  }
}

[[noreturn]] void fail_unmatched(const Side& side, std::size_t i, bool is_column, const Side& other) {
  const std::string& name = side.names[i];
  const std::string advice = "rows and columns must name the same states";
  fail("state-names", side.places[i],
       fmt::format("the {} `{}` has no {}", is_column ? "column" : "row", excerpt(name),
                   is_column ? "row" : "column"),
       is_numeral(name) ? advice + "; if these are values, write 0 in the corner, or (p) for a parameter p"
       : side.names.size() == other.names.size() ? did_you_mean(name, {}, other.names, advice).text
                                                 : advice);
}

}  // namespace

void Side::add(const CellGrid& grid, std::size_t row, std::size_t column) {
  names.push_back(grid.name(row, column));
  places.push_back(grid.cell(row, column));
}

bool Side::has_only_numerals() const {
  return std::all_of(names.begin(), names.end(), [](const std::string& name) { return is_numeral(name); });
}

bool Side::counts(std::string_view prefix) const {
  const std::size_t first = names[0].ends_with('0') ? 0 : 1;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i] != fmt::format("{}{}", prefix, first + i)) return false;
  }
  return true;
}

bool Side::has_rising_integers() const {
  std::optional<long long> before;
  for (const std::string& name : names) {
    const long long number = std::strtoll(name.c_str(), nullptr, 10);
    if (std::to_string(number) != name || (before && number <= *before)) return false;
    before = number;
  }
  return true;
}

void Side::check() const {
  std::unordered_set<std::string_view> seen;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i].empty()) fail("state-names", places[i], "this state has no name, though others have");
    if (!seen.insert(names[i]).second)
      fail("state-names", places[i], fmt::format("`{}` names two states", excerpt(names[i])));
  }
}

void name_from_both(const Side& rows, const Side& columns, std::string_view corner, Layout& layout) {
  layout.states = rows.names;
  const std::string title = lowered(corner);
  layout.has_to_rows = title.starts_with("to") && title.ends_with("from");
  std::vector<Vertex> order = matched(rows, columns, [](const std::string& name) { return name; });
  if (order.size() < layout.size) {
    order = matched(rows, columns, essence);
    if (order.size() == layout.size) read_direction(rows, columns, layout);
  }
  if (order.size() == layout.size) {
    layout.state_of_column = order;
    return;
  }
  // R and pandas number the side that has no names. Other numbers on the other side would be a slip.
  if (columns.counts("V") || columns.counts("X") || (columns.counts() && !rows.has_only_numerals())) return;
  if (!rows.counts() || (columns.has_only_numerals() && !columns.counts()))
    fail_unmatched(columns, order.size(), true, rows);
  layout.states = columns.names;
  if (!columns.counts()) return;
  layout.note = warning(
      "numbered-apart", rows.places[0],
      fmt::format("the rows count from {} and the columns from {}, so this row is read as the state {}",
                  rows.names[0], columns.names[0], columns.names[0]),
      "if the numbers are the states, give each state a row and a column");
}

bool name_from_one(const Side& side, Layout& layout) {
  layout.states = side.names;
  const auto numerals =
      std::count_if(side.names.begin(), side.names.end(), [](const std::string& n) { return is_numeral(n); });
  if (numerals == 0 || side.counts()) return true;
  if (side.has_only_numerals() && !side.has_rising_integers()) return false;
  const auto is_fraction = [](const std::string& name) {
    return is_numeral(name) && name.find_first_not_of("-0123456789") != std::string::npos;
  };
  if (std::any_of(side.names.begin(), side.names.end(), is_fraction)) return false;
  layout.note = {Severity::Note, "numbers-as-names", side.places[0],
                 fmt::format("the first {} is read as the names of the states, since the rest is square",
                             layout.header ? "row" : "column")};
  return true;
}

void check_same_states(const Side& rows, const Side& columns) {
  const bool has_more_columns = columns.names.size() > rows.names.size();
  const Side& longer = has_more_columns ? columns : rows;
  const Side& shorter = has_more_columns ? rows : columns;
  if (shorter.names.size() < 2 || (shorter.has_only_numerals() && !shorter.has_rising_integers())) return;
  const std::vector<Vertex> order = matched(longer, shorter, essence);
  if (order.size() < shorter.names.size()) return;
  const std::unordered_set<Vertex> used(order.begin(), order.end());
  Vertex extra = 0;
  while (used.contains(extra)) ++extra;
  if (!longer.names[extra].empty()) fail_unmatched(longer, extra, has_more_columns, shorter);
}

}  // namespace mkc
