#include "compiler/matrix/misplaced_names.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/matrix/cell_formula.h"
#include "compiler/matrix/numeral.h"
#include "compiler/matrix/sides.h"
#include "runtime/support/text.h"

namespace mkc {

void check_titles(const CellGrid& grid, const Layout& layout) {
  for (std::size_t row = layout.top; row < layout.top + layout.size; ++row) {
    for (std::size_t column = layout.left; column < layout.left + layout.width(); ++column) {
      if (!is_among(lowered(grid.text(row, column)), " from to source target origin destination next total "))
        continue;
      fail("misplaced-names", grid.cell(row, column), "this title stands among the values",
           "names go in the first row and column; write (p) for a parameter p");
    }
  }
}

void check_for_values(const CellGrid& grid, const Layout& layout) {
  bool has_word = false;
  for (std::size_t row = layout.top; row < layout.top + layout.size; ++row) {
    for (std::size_t column = layout.left; column < layout.left + layout.width(); ++column) {
      const std::string_view text = grid.text(row, column);
      if (text.empty() || is_numeral(text) || text.find_first_of("+-−*/^(\\") != std::string_view::npos)
        return;
      has_word |= !is_symbol(text);
    }
  }
  if (!has_word) return;
  fail("misplaced-names", grid.place(layout.top),
       "this table holds only words, so nothing shows that it is a matrix",
       "--observed reads observations, and --edges pairs of states; write (p) for a parameter p");
}

void check_words(const CellGrid& grid, const Layout& layout) {
  if (layout.size != layout.width() || layout.size < (layout.header ? 2 : 3) ||
      !contents_of(grid, layout).has_formulas)
    return;
  std::vector<std::size_t> in_row(layout.size);
  std::vector<std::size_t> in_column(layout.size);
  const auto text = [&](std::size_t row, std::size_t column) {
    return grid.text(layout.top + row, layout.left + column);
  };
  const auto is_word = [](std::string_view cell) { return !cell.empty() && !is_numeral(cell); };
  std::size_t words = 0;
  for (std::size_t row = 0; row < layout.size; ++row) {
    for (std::size_t column = 0; column < layout.size; ++column) {
      if (!is_word(text(row, column))) continue;
      if (text(row, column).find_first_of("+-−*/^(") != std::string_view::npos) return;
      ++in_row[row];
      ++in_column[column];
      ++words;
    }
  }
  if (words == 1 && is_word(text(0, 0)) && layout.size > 2) {
    Side rows;
    Side columns;
    for (std::size_t i = 1; i < layout.size; ++i) {
      rows.add(grid, layout.top + i, layout.left);
      columns.add(grid, layout.top, layout.left + i);
    }
    if (rows.has_rising_integers() && columns.has_rising_integers()) {
      fail("misplaced-names", grid.cell(layout.top, layout.left),
           "this looks like the title of numbered rows and columns, but their numbers do not match",
           "give the rows and the columns the same names; write (p) for a parameter p");
    }
  }
  const std::size_t row = std::max_element(in_row.begin(), in_row.end()) - in_row.begin();
  const std::size_t column = std::max_element(in_column.begin(), in_column.end()) - in_column.begin();
  const bool is_cross = words == in_row[row] + in_column[column] - (is_word(text(row, column)) ? 1 : 0) &&
                        std::min(in_row[row], in_column[column]) + 1 >= layout.size &&
                        !is_numeral(text(row, column)) && layout.size > 2;
  const bool is_row = in_row[row] == layout.size && words == layout.size;
  if (!is_cross && !is_row && (in_column[column] != layout.size || words != layout.size)) return;
  fail("misplaced-names",
       is_row ? grid.place(layout.top + row) : grid.cell(layout.top + row, layout.left + column),
       fmt::format("this {} holds only words, but does not name the states of a square matrix",
                   is_cross || is_row ? "row" : "column"),
       "names go in the first row and column, with no notes; write (p) for a parameter p");
}

}  // namespace mkc
