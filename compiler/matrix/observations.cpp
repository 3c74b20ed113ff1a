#include "compiler/matrix/observations.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <map>
#include <set>

#include "compiler/matrix/sides.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

constexpr std::string_view kWordsOfTime =
    " time t day days date datetime timestamp week weeks month months year years quarter hour hours minute "
    "second period step "
    "wave visit round cycle epoch age ";
constexpr std::string_view kWordsOfSubject =
    " id subject unit patient ptnum person pid individual participant customer user account case item "
    "machine firm company ";
constexpr std::string_view kWordsOfState = " state status stage grade rating class category condition ";

bool title_has(std::string_view title, std::string_view words) {
  std::string word;
  for (std::size_t i = 0; i <= title.size(); ++i) {
    const bool is_letter = i < title.size() && is_ascii_letter(title[i]);
    const bool starts_word = is_letter && i > 0 && title[i] < 'a' && title[i - 1] >= 'a';
    if ((!is_letter || starts_word) && !word.empty() && is_among(lowered(std::exchange(word, "")), words))
      return true;
    if (is_letter) word += title[i];
  }
  return false;
}

bool is_missing(std::string_view text) {
  return text.empty() || is_among(lowered(text), " na n/a #n/a nan null . ? ");
}

/// A date such as 2024-03-01 12:00, in days.
std::optional<Rational> days_of(std::string_view text) {
  if (text.ends_with('Z')) text.remove_suffix(1);
  if (text.find(':') < text.find('.')) text = text.substr(0, text.find('.'));
  std::vector<int> parts{0};
  for (const char c : text) {
    if (is_digit(c) ? parts.back() > 999 : std::string_view("-/T :").find(c) == std::string_view::npos)
      return {};
    is_digit(c) ? void(parts.back() = 10 * parts.back() + c - '0') : parts.push_back(0);
  }
  if (parts.size() < 2 || parts.size() > 6 || parts[0] < 1'000 || parts[1] > 12) return {};
  if (parts.size() == 2) parts.push_back(1);
  parts.resize(6);
  const std::chrono::year_month_day date = std::chrono::year(parts[0]) / parts[1] / std::min(parts[2], 32);
  if (!date.ok()) return {};
  return std::chrono::sys_days(date).time_since_epoch().count() +
         Rational(3'600 * parts[3] + 60 * parts[4] + parts[5], 86'400);
}

struct Sighting {
  Range cell;
  std::string state;  ///< Empty if it is missing.
  std::string subject;
  Rational time;
  Range time_cell;
};

class ColumnChooser {
 public:
  explicit ColumnChooser(Observations& table) : table_(table), grid_(table.grid), header_(*table.header) {
    for (std::size_t column = grid_.first(header_); column < grid_.end(header_); ++column)
      free_.push_back(column);
  }

  void run(const std::string& named) {
    std::optional<std::size_t> state =
        take([&](std::size_t column) { return caseless(grid_.name(header_, column)) == caseless(named); },
             !named.empty());
    if (!named.empty() && !state)
      throw UsageError(fmt::format("--observed names `{}`, which is no column", excerpt(named)),
                       "the columns are " + titles());
    table_.subject = take_titled(kWordsOfSubject, "subject");
    table_.time = take_titled(kWordsOfTime, "time");
    if (!state) state = take_titled(kWordsOfState, "state");
    // Of two columns that are left, the subject's stays the same for a while. Times that never repeat are
    // those of one subject.
    if (!table_.subject && !(table_.time && are_distinct({*table_.time})) && free_.size() == (state ? 1 : 2))
      table_.subject = take([&](std::size_t column) { return may_be_subject(column); });
    if (!table_.subject && table_.time && state && !are_distinct({*table_.time}))
      table_.subject = take([&](std::size_t column) { return are_distinct({column, *table_.time}); });
    if (!state) state = take([](std::size_t) { return true; });
    if (!state)
      fail("observed-columns", grid_.place(header_),
           "this header does not show which column holds the states",
           "--observed=COLUMN names one of " + titles());
    table_.state = *state;
  }

 private:
  std::string titles() const {
    std::vector<std::string> all;
    for (const std::size_t column : free_) all.push_back('`' + grid_.name(header_, column) + '`');
    return excerpt(joined(all, ", "));
  }

  /// The one free column that fits.
  std::optional<std::size_t> take(const std::function<bool(std::size_t)>& fits, bool is_wanted = true) {
    std::vector<std::size_t> found;
    std::ranges::copy_if(free_, std::back_inserter(found), fits);
    if (!is_wanted || found.size() != 1) return {};
    std::erase(free_, found[0]);
    return found[0];
  }

  std::optional<std::size_t> take_titled(std::string_view words, std::string_view role) {
    const auto fits = [&](std::size_t column) { return title_has(grid_.text(header_, column), words); };
    if (std::ranges::count_if(free_, fits) < 2) return take(fits);
    const auto exact = take([&](std::size_t column) { return lowered(grid_.text(header_, column)) == role; });
    if (exact || role == "state") return exact;
    fail("observed-columns", grid_.place(header_), fmt::format("several columns may hold the {}", role),
         fmt::format("call the right one `{}`", role));
  }

  bool are_distinct(const std::vector<std::size_t>& columns) const {
    std::set<std::vector<std::string_view>> seen;
    for (std::size_t row = table_.top; row < table_.bottom; ++row) {
      std::vector<std::string_view> cells;
      for (const std::size_t column : columns) cells.push_back(grid_.text(row, column));
      if (!seen.insert(std::move(cells)).second) return false;
    }
    return true;
  }

  bool may_be_subject(std::size_t column) const {
    if (table_.time) return are_distinct({column, *table_.time});
    std::set<std::string_view> seen;
    for (std::size_t row = table_.top; row < table_.bottom; ++row) {
      const std::string_view text = grid_.text(row, column);
      if ((row == table_.top || text != grid_.text(row - 1, column)) && !seen.insert(text).second)
        return false;
    }
    return seen.size() < table_.bottom - table_.top;
  }

  Observations& table_;
  const CellGrid& grid_;
  std::size_t header_;
  std::vector<std::size_t> free_;
};

/// In the order of the file. `has_times` says whether all of those could be read.
std::vector<Sighting> sightings_in(const Observations& table, const Budget& budget, bool& has_times) {
  const CellGrid& grid = table.grid;
  std::vector<Sighting> all;
  const auto add = [&](std::size_t row, std::size_t column) -> Sighting& {
    return all.emplace_back(Sighting{grid.cell(row, column), is_missing(grid.text(row, column))
                                                                 ? ""
                                                                 : plain_label(grid.name(row, column))});
  };
  for (std::size_t column = table.state; table.is_one_line && column < grid.end(0); ++column) add(0, column);
  // In one column, a missing state is an empty line, for which the grid has no row.
  const auto lines_before = [&](std::size_t row) {
    return grid.source().line_of(grid.place(row).begin) - grid.source().line_of(grid.place(row - 1).end);
  };
  std::uint32_t usual = UINT32_MAX;
  for (std::size_t row = table.top + 1; table.is_sequence && row < table.bottom; ++row)
    usual = std::min(usual, lines_before(row));
  std::optional<Range> unread;
  has_times = false;
  for (std::size_t row = table.top; !table.is_one_line && row < table.bottom; ++row) {
    if (grid.end(row) > grid.end(table.header.value_or(0)))
      fail("ragged-row", grid.place(row), "this row has more cells than the first");
    if (table.is_sequence && row > table.top && lines_before(row) > usual) all.emplace_back();
    Sighting& own = add(row, table.state);
    if (table.subject) own.subject = plain_label(grid.name(row, *table.subject));
    if (table.subject && own.subject.empty())
      fail("bad-cell", grid.place(row), "this row has no subject", "write it in every row");
    if (!table.time) continue;
    std::string_view text = grid.text(row, *table.time);
    own.time_cell = grid.cell(row, *table.time);
    take(text, "#date ");
    std::optional<Rational> time = days_of(text);
    if (const std::optional<Numeral> numeral = numeral_in(text);
        !time && numeral && numeral->denominator.empty())
      time = value_of(*numeral, budget);
    has_times |= time.has_value();
    if (!time && !unread) unread = own.time_cell;
    own.time = time.value_or(0);
  }
  if (has_times && unread)
    fail("bad-cell", *unread, "this is no time, though others in its column are",
         "write a number, or a date as 2024-03-01");
  return all;
}

/// Months and years differ in their days.
bool is_same_gap(const Rational& a, const Rational& b) {
  const auto are_within = [&](int least, int most) {
    return std::min(a, b) >= least && std::max(a, b) <= most;
  };
  return 1'000 * (a - b).abs() <= a || are_within(28, 31) || are_within(89, 92) || are_within(365, 366);
}

void check_gaps(std::span<const Sighting> all, Diagnostics& remarks) {
  std::optional<Rational> first;
  bool has_warned = false;
  for (std::size_t i = 1; i < all.size(); ++i) {
    if (all[i].subject != all[i - 1].subject) continue;
    const Rational gap = all[i].time - all[i - 1].time;
    if (gap.is_zero())
      fail("observed-columns", all[i].time_cell, "this time already has an observation",
           "if there are several subjects, their column needs a title such as `id`");
    if (!first) first = gap;
    if (is_same_gap(*first, gap) || std::exchange(has_warned, true)) continue;
    remarks.add(warning("uneven-gaps", all[i].time_cell,
                        fmt::format("the gaps in time are uneven: this one is {:g}, and the first is {:g}",
                                    gap.to_double(), first->to_double()),
                        "each counts as one step"));
  }
}

}  // namespace

Observations::Observations(const CellGrid& cells, const std::string& column)
    : grid(cells), bottom(cells.size()) {
  if (bottom == 0) fail("no-matrix", {}, "this file has no cells");
  is_one_line = bottom == 1;
  bool is_one_column = true;
  for (std::size_t row = 0; row < bottom; ++row)
    is_one_column &= grid.first(row) == grid.first(0) && grid.end(row) == grid.first(0) + 1;
  is_sequence = is_one_line || is_one_column;
  if (is_sequence) {
    state = grid.first(0);
    std::vector<std::string_view> words;
    for (std::size_t i = 0; i < (is_one_line ? grid.end(0) - state : bottom); ++i)
      words.push_back(is_one_line ? grid.text(0, state + i) : grid.text(i, state));
    // A title is a word that never comes again. A caption may stand before it.
    const auto is_title = [&](std::size_t i) {
      return !is_numeral(words[i]) && std::ranges::count(words, words[i]) == 1;
    };
    const std::size_t caption =
        words.size() > 2 && is_title(0) && is_title(1) && title_has(words[1], kWordsOfState) ? 1 : 0;
    if (!column.empty() && caseless(words[caption]) != caseless(column))
      throw UsageError(fmt::format("--observed names `{}`, which is no column", excerpt(column)));
    if (std::set(words.begin(), words.end()).size() == words.size())
      fail("no-matrix", grid.place(0), "no state comes twice here, so these are hardly observations");
    if (!is_title(caption) && column.empty()) return;
    (is_one_line ? state : top) += caption + 1;
    if (!is_one_line) header = caption;
    return;
  }
  while (top + 1 < bottom && grid.is_remark(top)) ++top;
  while (bottom > top + 1 && grid.is_remark(bottom - 1)) --bottom;
  header = top++;
  for (std::size_t i = grid.first(*header); i < grid.end(*header); ++i) {
    if (is_numeral(grid.text(*header, i)))
      fail("observed-columns", grid.place(*header), "observations in several columns need a header",
           "such as `id,time,state`");
  }
  ColumnChooser(*this).run(column);
}

void Observations::fill(WrittenMatrix& matrix, Diagnostics& remarks) const {
  bool has_times = false;
  std::vector<Sighting> all = sightings_in(*this, matrix.budget, has_times);
  std::map<std::string, Vertex> numbers;
  std::vector<const Sighting*> firsts;
  for (const Sighting& own : all) {
    if (!own.state.empty() && numbers.try_emplace(own.state).second) firsts.push_back(&own);
  }
  if (std::ranges::all_of(firsts, is_integer_label, &Sighting::state))
    std::ranges::sort(firsts, {},
                      [](const Sighting* own) { return std::strtoll(own->state.c_str(), nullptr, 10); });
  matrix.number_states(firsts.size(), 1);
  for (Vertex i = 0; i < firsts.size(); ++i) {
    numbers[matrix.states[i] = firsts[i]->state] = i;
    matrix.name_places.push_back(firsts[i]->cell);
  }
  std::ranges::stable_sort(all, [](const Sighting& a, const Sighting& b) {
    return std::tie(a.subject, a.time) < std::tie(b.subject, b.time);
  });
  if (has_times) check_gaps(all, remarks);
  if (time && !has_times && top < bottom)
    remarks.add(warning("unread-times", grid.cell(top, *time),
                        "these times cannot be read, so the first row counts as the earliest",
                        "write numbers, or dates as 2024-03-01"));
  matrix.names_its_sources = true;
  matrix.are_counts = true;
  matrix.origin = grid.place(header.value_or(0));
  matrix.lacks_row.assign(firsts.size(), true);
  std::size_t subjects = all.empty() ? 0 : 1;
  for (std::size_t i = 1; i < all.size(); ++i) {
    const Sighting& before = all[i - 1];
    subjects += all[i].subject != before.subject ? 1 : 0;
    if (all[i].subject != before.subject || all[i].state.empty() || before.state.empty()) continue;
    matrix.entries.push_back({numbers[before.state], numbers[all[i].state], all[i].cell, Rational(1)});
    matrix.lacks_row[numbers[before.state]] = false;
  }
  if (matrix.entries.empty())
    fail("no-matrix", matrix.origin, "no two observations follow one another, so there is no step to count");
  const auto title = [&](std::size_t column) { return excerpt(grid.name(*header, column)); };
  const auto missing = std::ranges::count(all, "", &Sighting::state);
  remarks.add(
      {Severity::Note, "observed", matrix.origin,
       fmt::format(
           "counted {} among {}{}{}, in the order of {}{}", counted(matrix.entries.size(), "step"),
           counted(firsts.size(), "state"), header ? fmt::format(" in `{}`", title(state)) : "",
           subject ? fmt::format(", for {} in `{}`", counted(subjects, "subject"), title(*subject)) : "",
           has_times ? '`' + title(*time) + '`' : "the file",
           missing > 0 ? fmt::format(", and none beside {}", counted(missing, "missing state")) : ""),
       "`mkc dump model` shows the chain"});
}

Likelihood likelihood_of_observations(const CellGrid& grid) try {
  constexpr std::size_t kFewest = 3;
  if (grid.size() < kFewest) return Likelihood::None;
  const Observations table(grid, "");
  std::set<std::string_view> states;
  for (std::size_t row = table.top; row < table.bottom; ++row) states.insert(grid.text(row, table.state));
  const auto is_titled = [&](std::optional<std::size_t> column, std::string_view words) {
    return column && table.header && title_has(grid.text(*table.header, *column), words);
  };
  if (is_titled(table.time, kWordsOfTime) &&
      (is_titled(table.subject, kWordsOfSubject) || is_titled(table.state, kWordsOfState)))
    return Likelihood::Named;
  return states.size() < table.bottom - table.top ? Likelihood::Possible : Likelihood::None;
} catch (const InputError& failure) {
  // The header may lack only the name of the states.
  const bool names_time = failure.diagnostic.hint.text.starts_with("--observed=") && [&] {
    for (std::size_t column = 0; column < grid.end(0); ++column) {
      if (title_has(grid.text(0, column), kWordsOfTime)) return true;
    }
    return false;
  }();
  return names_time ? Likelihood::Possible : Likelihood::None;
}

}  // namespace mkc
