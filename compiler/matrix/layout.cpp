// A table is: titles, a header, rows of values each after its name, and footnotes. All but the values may be
// missing. No row that looks like data is ever passed over as a title or a footnote.

#include "compiler/matrix/layout.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "compiler/matrix/sides.h"
#include "compiler/matrix/written_matrix.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::size_t kMostTitles = 30;

class Finder {
 public:
  explicit Finder(const CellGrid& grid) : grid_(grid), bottom_(grid.size()) {
    if (bottom_ == 0) fail("no-matrix", {}, "this file has no cells");
    while (bottom_ > 1 && is_remark(bottom_ - 1)) --bottom_;
    while (titles_ + 1 < bottom_ && titles_ < kMostTitles && may_be_title(titles_)) ++titles_;
  }

  std::vector<Layout> run() && {
    // A numeric header may be followed by a subtitle too.
    const std::size_t last = titles_ + (titles_ + 1 < bottom_ && is_remark(titles_ + 1) ? 2 : 1);
    for (std::size_t top = 0; top <= last && top < bottom_; ++top) try_from(top);
    if (shapes_of_several_ > 0) std::erase_if(found_, [](const Layout& layout) { return layout.size == 1; });
    try_oblong();
    keep_numbers_as_names();
    const auto rank = [](const Layout& layout) { return layout.header.has_value() + layout.has_row_names; };
    std::stable_sort(found_.begin(), found_.end(),
                     [&](const Layout& a, const Layout& b) { return rank(a) > rank(b); });
    // Words above numbers are a header, so a fault in them is no reason to read them as parameters.
    if (failure_ && (found_.empty() || (is_header_plain_ && rank(found_[0]) == 0)))
      throw InputError(*failure_);
    if (found_.empty()) fail_shape();
    return std::move(found_);
  }

 private:
  /// A table with names above it, in which some state has no row or no column.
  void try_oblong() {
    std::size_t header = 0;
    while (header + 1 < bottom_ && is_remark(header)) ++header;
    std::size_t top = header + 1;
    while (top < bottom_ && is_remark(top)) ++top;
    if (top == bottom_) return;
    const std::size_t corner = grid_.first(bottom_ - 1);
    // R writes no cell above the names of the rows.
    const std::size_t shift =
        grid_.first(header) == corner && grid_.length(header) + 1 == grid_.length(top) ? 1 : 0;
    const std::size_t end = grid_.end(header) + shift;
    for (std::size_t row = top; row < bottom_; ++row) {
      if (grid_.first(row) < corner || grid_.length(row) < end || grid_.end(row) > end) return;
    }
    Layout layout{
        .top = top, .left = corner + 1, .size = bottom_ - top, .header = header, .has_row_names = true};
    Side rows;
    Side columns;
    for (std::size_t row = top; row < bottom_; ++row) rows.add(grid_, row, corner);
    for (std::size_t column = corner + 1; column < end; ++column) columns.add(grid_, header, column - shift);
    if ((shift == 0 && is_numeral(grid_.text(header, corner))) || columns.names.empty()) return;
    if (columns.names.size() != layout.size &&
        match_sides(rows, columns, grid_.text(header, corner), layout)) {
      check_extra_lines(layout);
      found_.push_back(std::move(layout));
    } else if (shift == 0 && layout.size == columns.names.size() && names_totals(columns.names.back()) &&
               grid_.first(header) == corner) {
      layout = {.top = top, .left = corner, .size = layout.size, .header = header};
      Side all;
      for (std::size_t column = corner; column < end; ++column) all.add(grid_, header, column);
      if (name_by_place(all, layout)) found_.push_back(std::move(layout));
    }
  }

  /// Beside a table of numbers, a line of words holds remarks, and is no state.
  void check_extra_lines(const Layout& layout) const {
    std::vector<bool> has_column(layout.states.size());
    for (const Vertex state : layout.state_of_column) has_column[state] = true;
    for (std::size_t column = 0; column < layout.width() && layout.size > 1; ++column) {
      const Vertex state = layout.state_of_column[column];
      std::size_t row = 0;
      while (row < layout.size && grid_.name(layout.top + row, layout.left + column) == layout.states[row])
        ++row;
      if (row == layout.size && state >= layout.size && !is_numeral(layout.states[state]))
        fail("state-names", layout.name_places[state], "this column repeats the names of the rows",
             "remove it");
    }
    std::optional<std::size_t> wordy;
    for (std::size_t row = 0; row < layout.size; ++row) {
      for (std::size_t column = 0; column < layout.width(); ++column) {
        const std::string_view text = grid_.text(layout.top + row, layout.left + column);
        if (text.empty() || is_numeral(text)) continue;
        if (has_column[row] && layout.state_of_column[column] < layout.size) return;
        wordy = has_column[row] ? std::size_t{layout.state_of_column[column]} : row;
      }
    }
    if (!wordy) return;
    fail("state-names", layout.name_places[*wordy],
         fmt::format("the {} `{}` has no {}", *wordy < layout.size ? "row" : "column",
                     excerpt(layout.states[*wordy]), *wordy < layout.size ? "column" : "row"),
         "it holds words, so it is not read as a state; remove it");
  }

  /// A header of integers that matches the names of the rows is never a row of values.
  void keep_numbers_as_names() {
    const auto named = std::ranges::find_if(found_, [&](const Layout& layout) {
      return layout.is_matched && layout.size > 1 &&
             !is_numeral(grid_.text(*layout.header, layout.left - 1)) &&
             std::ranges::all_of(layout.states, [](const std::string& name) {
               return is_integer_label(name) || names_totals(name);
             });
    });
    if (named != found_.end()) found_ = {Layout(*named)};
  }

  /// A program that saves only numbers puts 0 in the corner. But a symmetric matrix repeats its first row
  /// too.
  bool may_have_zero_corner(const Layout& layout, std::size_t header, const Side& columns) const {
    if (layout.size < 2 || plain_label(grid_.name(header, layout.left - 1)) != "0" || !columns.counts())
      return false;
    bool is_symmetric = true;
    for (std::size_t i = 0; i < layout.size; ++i) {
      if (grid_.name(layout.top + i, layout.left - 1) != columns.names[i]) return false;
      for (std::size_t j = 0; j < i; ++j)
        is_symmetric &=
            grid_.text(layout.top + i, layout.left + j) == grid_.text(layout.top + j, layout.left + i);
    }
    return !is_symmetric;
  }

  std::size_t numerals_in(std::size_t row) const {
    std::size_t count = 0;
    for (std::size_t column = grid_.first(row); column < grid_.end(row); ++column)
      count += is_numeral(grid_.text(row, column)) ? 1 : 0;
    return count;
  }

  bool is_remark(std::size_t row) const { return grid_.is_remark(row); }

  bool may_be_title(std::size_t row) const {
    return !is_numeral(grid_.text(row, grid_.first(row))) && numerals_in(row) <= 1;
  }

  /// Whether two rows have their words and their numbers in the same columns, as rows of data do.
  bool is_like(std::size_t row, std::size_t other) const {
    if (grid_.first(row) != grid_.first(other) || grid_.end(row) != grid_.end(other)) return false;
    for (std::size_t column = grid_.first(row); column < grid_.end(row); ++column) {
      if (is_numeral(grid_.text(row, column)) != is_numeral(grid_.text(other, column))) return false;
    }
    return true;
  }

  /// Whether the header could hardly be values: it stands over plain numbers, or has the only empty cell.
  bool has_plain_header(const Layout& layout) const {
    if (!layout.header || numerals_in(*layout.header) > 0) return false;
    const Contents contents = contents_of(grid_, layout);
    return !contents.has_formulas || (contents.has_empty_corner && !contents.has_gaps);
  }

  void try_from(std::size_t top) {
    const std::size_t size = bottom_ - top;
    std::size_t first = SIZE_MAX;
    std::size_t end = 0;
    std::size_t shortest = SIZE_MAX;
    for (std::size_t row = top; row < bottom_; ++row) {
      first = std::min(first, grid_.first(row));
      end = std::max(end, grid_.end(row));
      shortest = std::min(shortest, grid_.length(row));
    }
    // Any corner of a longer table could pass for a chain with one state.
    if (size == 1 && grid_.size() > 2) return;
    // The nearest row above with several cells is never passed over, since it may order the columns.
    std::size_t above = top;
    while (above > 0 && size > 1 && is_remark(above - 1)) --above;
    for (std::size_t row = 0; row + 1 < above; ++row) {
      if (is_like(row, top) && is_like(row, above - 1)) return;
    }
    // An empty column at either side is a margin, or a state that nothing enters.
    std::size_t tried = 0;
    for (std::size_t left = end - std::min(end, size); left <= first + 1 && left + size <= shortest; ++left) {
      if (++tried > 3) left = std::max(left, std::min(first + 1, shortest - size));
      const Layout layout{.top = top, .left = left, .size = size, .has_row_names = left > first};
      above == 0 ? try_names(layout, {}) : try_with_header(layout, above - 1);
    }
  }

  void try_with_header(Layout layout, std::size_t row) {
    const std::size_t corner = layout.has_row_names ? 1 : 0;
    // R writes no cell above the names of the rows.
    const bool is_short = corner == 1 && grid_.end(row) + 1 == layout.left + layout.size;
    const std::size_t left = layout.left - (is_short ? 1 : 0);
    if (grid_.end(row) != left + layout.size || grid_.first(row) + corner < layout.left) return;
    if (grid_.first(row) > left) return;
    Side columns;
    for (std::size_t i = 0; i < layout.size; ++i) columns.add(grid_, row, left + i);
    if (corner == 1 && !is_short && is_numeral(grid_.text(row, left - 1)) &&
        !may_have_zero_corner(layout, row, columns))
      return;
    layout.header = row;
    try_names(layout, columns);
  }

  void try_names(Layout layout, const Side& columns) {
    shapes_of_several_ += layout.size > 1 ? 1 : 0;
    Side rows;
    for (std::size_t i = 0; i < layout.size && layout.has_row_names; ++i)
      rows.add(grid_, layout.top + i, layout.left - 1);
    layout.state_of_column.resize(layout.size);
    std::iota(layout.state_of_column.begin(), layout.state_of_column.end(), 0);
    try {
      const bool has_one_side = layout.header.has_value() != layout.has_row_names;
      if (has_one_side && !name_from_one(layout.header ? columns : rows, layout)) return;
      columns.check();
      rows.check();
      if (layout.header && layout.has_row_names)
        name_from_both(rows, columns, grid_.text(*layout.header, layout.left - 1), layout);
      if (layout.states.size() > layout.size) check_extra_lines(layout);
      found_.push_back(std::move(layout));
    } catch (const InputError& failure) {
      if (failure_ || layout.size == 1) return;
      failure_ = failure.diagnostic;
      // A cross table sorts its labels, which values seldom are on both sides.
      is_header_plain_ =
          has_plain_header(layout) || (layout.header && layout.has_row_names && rows.has_rising_integers() &&
                                       columns.has_rising_integers());
    }
  }

  [[noreturn]] void fail_shape() const {
    std::size_t top = 0;
    while (top < titles_ && (is_remark(top) || numerals_in(top) == 0)) ++top;
    std::unordered_map<std::size_t, std::size_t> rows_of_length;
    std::size_t usual = 0;
    std::size_t width = 0;
    for (std::size_t row = top; row < bottom_; ++row) {
      if (++rows_of_length[grid_.length(row)] >= rows_of_length[usual]) usual = grid_.length(row);
      width = std::max(width, grid_.end(row));
    }
    for (std::size_t row = top; row < bottom_; ++row) {
      if (grid_.length(row) == usual || (grid_.length(row) > usual && grid_.end(row) <= usual)) continue;
      fail("ragged-row", grid_.place(row),
           fmt::format("this row has {}, but others have {}", counted(grid_.length(row), "column"), usual),
           "every row needs a cell for each state; a cell that holds the separator needs quotes");
    }
    const std::size_t names = is_numeral(grid_.text(bottom_ - 1, 0)) ? 0 : 1;
    if (top > 0 && !is_remark(top - 1) && width - names == bottom_ - top) {
      fail("state-names", grid_.place(top - 1),
           fmt::format("this header does not name the {} below it", counted(width - names, "column")));
    }
    fail("not-square", grid_.place(top),
         fmt::format("the matrix is not square: from here on it has {} and {}{}",
                     counted(bottom_ - top, "row"), counted(width - names, "column"),
                     names > 0 ? " after the first" : ""),
         "a file holds one table, and totals need a name; decimal commas need `;` between the cells, or "
         "quotes");
  }

  const CellGrid& grid_;
  std::size_t bottom_;      ///< Just after the last row of values.
  std::size_t titles_ = 0;  ///< How many rows at the top may be titles.
  std::size_t shapes_of_several_ = 0;
  std::vector<Layout> found_;
  std::optional<Diagnostic> failure_;  ///< The first fault in the names of a layout whose shape fits.
  bool is_header_plain_ = false;       ///< Of that layout.
};

/// Names in the last column go to the first, if they are those of the header. All between must be numbers,
/// since the last column of a cyclic matrix of formulas repeats its first row too.
void move_names_first(CellGrid& grid) {
  std::size_t header = 0;
  std::size_t bottom = grid.size();
  while (header < bottom && grid.is_remark(header)) ++header;
  while (bottom > header && grid.is_remark(bottom - 1)) --bottom;
  if (bottom < header + 3) return;
  const std::size_t last = grid.first(header) + bottom - header - 1;
  std::set<std::string> rows;
  std::set<std::string> columns;
  for (std::size_t row = header + 1; row < bottom; ++row) {
    if (grid.end(row) != last + 1 || grid.first(row) != grid.first(header) ||
        is_numeral(grid.text(row, last)))
      return;
    for (std::size_t column = grid.first(row); column < last; ++column) {
      if (!grid.text(row, column).empty() && !is_numeral(grid.text(row, column))) return;
    }
    rows.insert(grid.name(row, last));
    columns.insert(grid.name(header, grid.first(header) + columns.size()));
  }
  if (rows != columns || rows.size() + 1 != bottom - header || grid.end(header) > last + 1 ||
      is_numeral(grid.text(header, last)))
    return;
  for (std::size_t row = grid.end(header) > last ? header : header + 1; row < bottom; ++row)
    grid.move_to_front(row, last);
}

/// Returns its tense. A spreadsheet merges such a cell over all the rows.
std::optional<int> take_side_title(CellGrid& grid) {
  std::vector<std::size_t> leftmost;
  for (std::size_t row = 0; row < grid.size(); ++row) {
    if (grid.is_remark(row)) continue;
    if (!leftmost.empty() && grid.first(row) < grid.first(leftmost[0])) leftmost.clear();
    if (leftmost.empty() || grid.first(row) == grid.first(leftmost[0])) leftmost.push_back(row);
  }
  if (leftmost.size() != 1 || grid.size() < 3 || grid.end(leftmost[0]) < grid.first(leftmost[0]) + 4)
    return {};
  const std::optional<int> tense = tense_of(grid.text(leftmost[0], grid.first(leftmost[0])));
  if (tense && grid.text(leftmost[0], grid.first(leftmost[0])).size() > 1)
    grid.clear(leftmost[0], grid.first(leftmost[0]));
  return tense;
}

/// The titles of the two sides stand one below the other, and one of them is in the corner. That of the
/// columns is first.
bool has_titles_turned(const CellGrid& grid, const Layout& layout) {
  const auto tense_in = [&](std::size_t row) {
    return grid.is_remark(row) ? tense_of(grid.text(row, grid.first(row))) : std::nullopt;
  };
  const std::optional<int> corner = tense_of(grid.text(*layout.header, layout.left - 1));
  const bool has_subtitle = layout.top > *layout.header + 1;
  const std::optional<int> rows = has_subtitle ? tense_in(*layout.header + 1) : corner;
  const std::optional<int> columns = has_subtitle         ? corner
                                     : *layout.header > 0 ? tense_in(*layout.header - 1)
                                                          : std::nullopt;
  return rows.value_or(-1) > columns.value_or(1);
}

}  // namespace

Contents contents_of(const CellGrid& grid, const Layout& layout) {
  Contents contents{.has_empty_corner =
                        layout.header && layout.has_row_names && grid.first(*layout.header) == layout.left};
  for (std::size_t row = layout.top; row < layout.top + layout.size; ++row) {
    for (std::size_t column = layout.left; column < layout.left + layout.width(); ++column) {
      const std::string_view text = grid.text(row, column);
      contents.has_gaps |= text.empty();
      contents.has_formulas |= !text.empty() && !is_numeral(text);
    }
  }
  return contents;
}

Layout bare_layout(const CellGrid& grid) {
  Layout layout{
      .top = 0, .left = 0, .size = grid.size(), .state_of_column = std::vector<Vertex>(grid.size())};
  std::iota(layout.state_of_column.begin(), layout.state_of_column.end(), 0);
  if (grid.size() == 0) fail("no-matrix", {}, "this file has no cells");
  for (std::size_t row = 0; row < grid.size(); ++row) {
    if (grid.length(row) == grid.size()) continue;
    fail("not-square", grid.place(row),
         fmt::format("the matrix is not square: it has {}, and this one has {}", counted(grid.size(), "row"),
                     counted(grid.length(row), "cell")));
  }
  return layout;
}

std::vector<Layout> layouts_of(CellGrid& grid) {
  move_names_first(grid);
  const std::optional<int> side_tense = take_side_title(grid);
  std::vector<Layout> layouts = Finder(grid).run();
  for (Layout& layout : layouts) {
    if (layout.header && layout.has_row_names)
      layout.has_to_rows |= side_tense ? *side_tense > 0 : has_titles_turned(grid, layout);
  }
  return layouts;
}

}  // namespace mkc
