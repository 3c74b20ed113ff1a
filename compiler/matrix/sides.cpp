#include "compiler/matrix/sides.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "compiler/matrix/written_matrix.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::string_view kBetweenWords = " ._:-()[]=";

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
  const std::string number = name.substr(name.starts_with('X') ? 1 : 0);
  if (!is_numeral(number)) return key;
  // A spreadsheet drops the zeros in front of a label such as 01.
  const std::string label = plain_label(number);
  return label.substr(std::min(label.find_first_not_of('0'), label.size() - 1));
}

/// The names of a side without the words at either end that all of them share.
struct Shortened {
  explicit Shortened(const Side& side) : names(side.names) {
    std::vector<std::string*> states;
    for (std::string& name : names) {
      if (!names_totals(name)) states.push_back(&name);
    }
    if (states.size() < 2 || side.has_only_numerals()) return;
    for (int end = 0; end < 2; ++end) {
      std::size_t shared = states[0]->size();
      for (const std::string* name : states)
        shared = std::min<std::size_t>(
            {shared, name->size() - 1,
             static_cast<std::size_t>(std::ranges::mismatch(*name, *states[0]).in1 - name->begin())});
      while (shared > 0 && kBetweenWords.find((*states[0])[shared - 1]) == std::string_view::npos) --shared;
      const std::string common = states[0]->substr(0, shared);
      dropped += (end == 0 ? common : std::string(common.rbegin(), common.rend())) + ' ';
      // The second round sees the names backwards.
      for (std::string* name : states) std::ranges::reverse(name->erase(0, shared));
    }
  }

  std::vector<std::string> names;
  std::string dropped;
};

/// The row that has the name of each column, or kNoVertex.
template <class Key>
std::vector<Vertex> matched(const std::vector<std::string>& rows, const std::vector<std::string>& columns,
                            const Key& key) {
  std::unordered_map<std::string, Vertex> unused;
  for (Vertex row = 0; row < rows.size(); ++row) unused.emplace(key(rows[row]), row);
  std::vector<Vertex> order;
  for (const std::string& name : columns) {
    const auto row = unused.extract(key(name));
    order.push_back(row ? row.mapped() : kNoVertex);
  }
  return order;
}

std::size_t count_matches(const std::vector<Vertex>& order) {
  return order.size() - std::ranges::count(order, kNoVertex);
}

bool are_distinct(const std::vector<std::string>& names) {
  const std::unordered_set<std::string> distinct(names.begin(), names.end());
  return distinct.size() == names.size() && !distinct.contains("");
}

/// Whether the names that one side lacks are further states. A name in the place of another, or much like it,
/// is more likely a slip.
bool are_further_states(const std::vector<std::string>& rows, const std::vector<std::string>& columns,
                        const std::vector<Vertex>& order) {
  const std::size_t shared = count_matches(order);
  if (shared == std::min(rows.size(), columns.size()))
    return shared > 1 || rows.size() == columns.size() || !is_numeral(rows[0]);
  std::vector<bool> is_used(rows.size());
  for (const Vertex row : order) {
    if (row != kNoVertex) is_used[row] = true;
  }
  std::vector<std::string> unused;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (!is_used[row] && !names_totals(rows[row])) unused.push_back(rows[row]);
  }
  for (std::size_t column = 0; column < columns.size(); ++column) {
    if (order[column] != kNoVertex || names_totals(columns[column])) continue;
    const bool is_in_place = column < rows.size() && !is_used[column] && !names_totals(rows[column]);
    if (is_in_place || unused.size() > 100 ||
        (!is_numeral(columns[column]) && nearest(columns[column], unused)))
      return false;
  }
  return shared > 1;
}

[[noreturn]] void fail_unmatched(const Side& side, std::size_t i, const Side& other) {
  const std::string& name = side.names[i];
  const std::string advice = "rows and columns must name the same states";
  fail("state-names", side.places[i], fmt::format("the column `{}` has no row", excerpt(name)),
       is_numeral(name) ? advice + "; if these are values, write 0 in the corner, or (p) for a parameter p"
                        : did_you_mean(name, {}, other.names, advice).text);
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
  const std::size_t first = plain_label(names[0]).ends_with('0') ? 0 : 1;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (plain_label(names[i]) != fmt::format("{}{}", prefix, first + i)) return false;
  }
  return true;
}

bool Side::has_rising_integers() const {
  std::optional<long long> before;
  for (const std::string& name : names) {
    const long long number = std::strtoll(plain_label(name).c_str(), nullptr, 10);
    if (std::to_string(number) != plain_label(name) || (before && number <= *before)) return false;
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

bool is_integer_label(const std::string& name) {
  return is_numeral(name) && plain_label(name).find_first_not_of("-0123456789") == std::string::npos;
}

bool names_totals(std::string_view name) {
  std::string key = plain(name);
  for (const char* word : {"grand", "row", "column", "col", ":", " "}) key = replaced(key, word, "");
  return is_among(key,
                  " total totals sum sums all margin overall gesamt summe somme totaal totale totaux suma "
                  "alle Σ ∑ 合計 合计 ");
}

std::optional<int> tense_of(std::string_view text) {
  std::string words = replaced(replaced(lowered(text), " + ", "+"), "t-1", "last");
  for (char& c : words) c = kBetweenWords.find(c) != std::string_view::npos ? ' ' : c;
  constexpr std::array kWords{
      " from source src origin previous prev last yesterday before old start initial ",
      " current today now this present t ",
      " to target dst dest destination next tomorrow after new end final t+1 "};
  for (const int tense : {-1, 1, 0}) {
    for (std::size_t begin = 0, end = 0; end != std::string::npos; begin = end + 1) {
      end = words.find(' ', begin);
      if (end != begin && begin < words.size() &&
          is_among(words.substr(begin, end - begin), kWords[tense + 1]))
        return tense;
    }
  }
  return {};
}

bool match_sides(const Side& rows, const Side& columns, std::string_view corner, Layout& layout) {
  if (!are_distinct(rows.names) || !are_distinct(columns.names)) return false;
  std::vector<std::string> row_names = rows.names;
  std::vector<std::string> column_names = columns.names;
  std::vector<Vertex> order = matched(row_names, column_names, std::identity());
  const std::string title = lowered(corner);
  bool has_to_rows = title.starts_with("to") && title.ends_with("from");
  if (auto loose = matched(row_names, column_names, essence); count_matches(loose) > count_matches(order)) {
    order = std::move(loose);
    for (std::vector<std::string>* names : {&row_names, &column_names})
      std::ranges::transform(*names, names->begin(), plain_label);
  }
  const Shortened short_rows(rows);
  const Shortened short_columns(columns);
  if (auto loose = matched(short_rows.names, short_columns.names, essence);
      count_matches(loose) >= count_matches(order) &&
      plain(short_rows.dropped) != plain(short_columns.dropped)) {
    order = std::move(loose);
    row_names = short_rows.names;
    column_names = short_columns.names;
    has_to_rows |= tense_of(short_rows.dropped).value_or(0) > tense_of(short_columns.dropped).value_or(0);
  }
  if (!are_further_states(row_names, column_names, order)) return false;
  std::vector<Range> places = rows.places;
  for (std::size_t column = 0; column < order.size(); ++column) {
    if (order[column] != kNoVertex) continue;
    order[column] = static_cast<Vertex>(row_names.size());
    row_names.push_back(column_names[column]);
    places.push_back(columns.places[column]);
  }
  if (!are_distinct(row_names)) return false;
  layout.states = std::move(row_names);
  layout.state_of_column = std::move(order);
  layout.name_places = std::move(places);
  layout.has_to_rows = has_to_rows;
  layout.is_matched = true;
  return true;
}

bool name_by_place(const Side& columns, Layout& layout) {
  layout.states = columns.names;
  layout.name_places = columns.places;
  for (Vertex state = 0; state < columns.names.size(); ++state) layout.state_of_column.push_back(state);
  return are_distinct(columns.names);
}

void name_from_both(const Side& rows, const Side& columns, std::string_view corner, Layout& layout) {
  const bool are_numbered_apart =
      rows.counts() && columns.counts() && plain_label(rows.names[0]) != plain_label(columns.names[0]);
  if (!are_numbered_apart && match_sides(rows, columns, corner, layout)) return;
  layout.states = rows.names;
  layout.has_to_rows = lowered(corner).starts_with("to") && lowered(corner).ends_with("from");
  const std::vector<Vertex> order = matched(rows.names, columns.names, essence);
  // R and pandas number the side that has no names. Other numbers on the other side would be a slip.
  if (columns.counts("V") || columns.counts("X") || (columns.counts() && !rows.has_only_numerals())) return;
  if (!rows.counts() || (columns.has_only_numerals() && !columns.counts()))
    fail_unmatched(
        columns, std::min<std::size_t>(std::ranges::find(order, kNoVertex) - order.begin(), order.size() - 1),
        rows);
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
  if (side.counts()) std::ranges::transform(layout.states, layout.states.begin(), plain_label);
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

}  // namespace mkc
