// A file may fit several layouts: `1-p,p` is a row of values or a header. The sums decide between them, and
// where they cannot, the file is refused rather than guessed at.

#include "compiler/matrix/spreadsheet.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/matrix/layout.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

struct Reading {
  const Layout* layout;
  Program program;
  Diagnostics remarks;
};

class Reader {
 public:
  Reader(const Source& source, char separator, const Settings& settings)
      : source_(source),
        separator_(separator),
        settings_(settings),
        grid_(source, separator),
        layouts_(layouts_of(grid_)) {}

  Program run(Diagnostics& diagnostics) const {
    std::optional<Reading> chosen = layouts_.size() > 1 ? by_sums() : std::nullopt;
    if (!chosen && layouts_.size() > 1 && settings_.options.takes_any_sums() && !is_evident(layouts_[0])) {
      cells_of(layouts_[0]);  // A bad cell among these is bad in every layout.
      fail_ambiguous(layouts_[0], layouts_[1]);
    }
    if (!chosen || settings_.options.takes_any_sums() || !settings_.values.empty())
      chosen = read(chosen ? *chosen->layout : layouts_[0], settings_);
    if (chosen->layout->note) diagnostics.add(*chosen->layout->note);
    for (const Diagnostic& remark : chosen->remarks.sorted()) diagnostics.add(remark);
    return std::move(chosen->program);
  }

 private:
  WrittenMatrix cells_of(const Layout& layout) const {
    WrittenMatrix matrix(source_, settings_.budget);
    matrix.number_states(layout.size, 1);
    if (!layout.states.empty()) matrix.states = layout.states;
    matrix.has_to_rows = layout.has_to_rows;
    matrix.origin = grid_.place(layout.top);
    for (Vertex row = 0; row < layout.size; ++row) {
      matrix.row_places.push_back(grid_.place(layout.top + row));
      for (std::size_t column = 0; column < layout.size; ++column) {
        const Range cell = grid_.cell(layout.top + row, layout.left + column);
        if (cell.begin != cell.end) matrix.add(row, layout.state_of_column[column], cell);
      }
    }
    return matrix;
  }

  Reading read(const Layout& layout, const Settings& settings) const {
    if (settings.options.takes_any_sums() || settings.values.empty()) check_words(layout);
    const WrittenMatrix matrix = cells_of(layout);
    if (settings.options.takes_any_sums()) check_marks(matrix);
    Reading reading{&layout};
    reading.program = to_program(matrix, settings, reading.remarks);
    return reading;
  }

  /// Among counts, 1,234 may be a thousand times what it seems, and no sum would show it.
  void check_marks(const WrittenMatrix& matrix) const {
    const bool may_be_european = separator_ == ';' || matrix.comma.is_decimal;
    for (const WrittenMatrix::Mark* mark : {&matrix.comma, &matrix.point}) {
      if (!mark->may_group || mark->is_decimal || (mark == &matrix.point && !may_be_european)) continue;
      fail("ambiguous-number", *mark->may_group,
           fmt::format("`{}` may be a decimal or have its thousands grouped", source_.text(*mark->may_group)),
           "write thousands without a separator, or give a decimal a fourth place");
    }
  }

  /// The one layout whose sums are 1.
  std::optional<Reading> by_sums() const {
    // Only a small table can have the right sums in two ways, since its names must sum to 1 as well.
    constexpr std::size_t kSmall = 50;
    const Settings strict{{.sources = settings_.options.sources}, {}, settings_.budget};
    std::optional<Reading> chosen;
    for (const Layout& layout : layouts_) {
      if (chosen && layout.size > kSmall && layout.top != chosen->layout->top) continue;
      std::optional<Reading> reading;
      try {
        reading = read(layout, strict);
      } catch (const InputError& failure) {
        if (failure.diagnostic.severity == Severity::Limit) throw;
        continue;
      }
      if (chosen) fail_ambiguous(*chosen->layout, layout);
      chosen = std::move(reading);
    }
    return chosen;
  }

  /// Whether the names of a layout could hardly be values.
  bool is_evident(const Layout& layout) const {
    if (!layout.header) return false;
    const auto [has_empty_corner, has_gaps, has_formulas] = contents_of(grid_, layout);
    if (!is_numeral(grid_.text(*layout.header, layout.left))) return has_empty_corner || !has_formulas;
    return has_empty_corner ? !has_gaps : layout.has_row_names && !has_formulas;
  }

  /// A whole row or column of words among numbers is names in the wrong place. Taken for parameters, they
  /// would pass --normalize.
  void check_words(const Layout& layout) const {
    if (layout.size < (layout.header ? 2 : 3) || !contents_of(grid_, layout).has_formulas) return;
    std::vector<std::size_t> in_row(layout.size);
    std::vector<std::size_t> in_column(layout.size);
    const auto text = [&](std::size_t row, std::size_t column) {
      return grid_.text(layout.top + row, layout.left + column);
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
    const std::size_t row = std::max_element(in_row.begin(), in_row.end()) - in_row.begin();
    const std::size_t column = std::max_element(in_column.begin(), in_column.end()) - in_column.begin();
    const bool is_cross = words == in_row[row] + in_column[column] - (is_word(text(row, column)) ? 1 : 0) &&
                          std::min(in_row[row], in_column[column]) + 1 >= layout.size &&
                          !is_numeral(text(row, column)) && layout.size > 2;
    const bool is_row = in_row[row] == layout.size && words == layout.size;
    if (!is_cross && !is_row && (in_column[column] != layout.size || words != layout.size)) return;
    fail("misplaced-names",
         is_row ? grid_.place(layout.top + row) : grid_.cell(layout.top + row, layout.left + column),
         fmt::format("this {} holds only words, but does not name the states of a square matrix",
                     is_cross || is_row ? "row" : "column"),
         "names go in the first row and column, with no totals or notes; write (p) for a parameter p");
  }

  [[noreturn]] void fail_ambiguous(const Layout& one, const Layout& other) const {
    const auto describe = [&](const Layout& layout) {
      return fmt::format("{} from line {}, cell {}", counted(layout.size, "state"),
                         source_.line_of(grid_.place(layout.top).begin) + 1, layout.left + 1);
    };
    fail("ambiguous-table", grid_.place(std::min(one.top, other.top)),
         fmt::format("this table can be read in two ways: as {}, or as {}", describe(one), describe(other)),
         "write 0 in the empty cells of the matrix, or name its rows and columns with words, under an empty "
         "corner");
  }

  const Source& source_;
  char separator_;
  const Settings& settings_;
  CellGrid grid_;
  std::vector<Layout> layouts_;
};

}  // namespace

Program read_spreadsheet(const Source& source, const Settings& settings, Diagnostics& diagnostics) {
  std::optional<Diagnostic> first_failure;
  for (const char separator : separators_of(source)) {
    try {
      Diagnostics remarks;
      Program program = Reader(source, separator, settings).run(remarks);
      // Under a wrong separator, all lines but one may pass for titles and footnotes.
      if (first_failure && program.states.size() == 1) break;
      for (const Diagnostic& remark : remarks.sorted()) diagnostics.add(remark);
      return program;
    } catch (const InputError& failure) {
      if (!first_failure) first_failure = failure.diagnostic;
      if (failure.diagnostic.severity == Severity::Limit) break;
    }
  }
  throw InputError(*first_failure);
}

}  // namespace mkc
