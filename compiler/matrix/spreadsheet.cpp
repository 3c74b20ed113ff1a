// A file may fit several readings: `1-p,p` is a row of values or a header, and three rows of three cells are
// a matrix or a list of edges. One rule chooses among them:
//
// 1. The one reading whose sums are right is taken.
// 2. If there is none, a reading needs other evidence: names that could not be values, or a header.
// 3. Else the file is refused, with the flag for each way to read it.

#include "compiler/matrix/spreadsheet.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/matrix/edge_list.h"
#include "compiler/matrix/misplaced_names.h"
#include "compiler/matrix/observations.h"
#include "compiler/matrix/pasted.h"
#include "compiler/matrix/totals.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

struct Reading {
  const Layout* layout;  ///< Null for the list of edges.
  Program program;
  Diagnostics remarks;
};

class Reader {
 public:
  /// `pasted` says what is known of the notation, and has no rows.
  Reader(const Source& source, CellGrid grid, char separator, const PastedCells& pasted, Sources sources)
      : source_(source),
        separator_(separator),
        is_latex_(pasted.is_latex),
        has_header_(pasted.has_header),
        is_nested_(pasted.is_nested),
        grid_(std::move(grid)),
        list_(edge_list_in(grid_, sources == Sources::Edges || pasted.is_nested)) {
    using Claim = EdgeList::Claim;
    try {
      // Words in the first two columns would be parameters in any table, and only three rows of them make
      // one.
      const bool is_evident = list_ && list_->claim == Claim::Equal && list_->edges.size() != 3 &&
                              !is_numeral(list_->states[0]) && sources == Sources::Auto;
      if (!list_ || (list_->claim != Claim::Certain && !is_evident))
        layouts_ = pasted.is_bare ? std::vector{bare_layout(grid_)} : layouts_of(grid_);
    } catch (const InputError& failure) {
      if (!list_ || sources != Sources::Auto) throw;
      // A few rows of integers may as well be a table that was cut short.
      if (list_->edges.size() <= 3 && is_numeral(list_->states[0])) doubt_ = failure.diagnostic;
      if (doubt_) doubt_->hint.text += "; --edges reads a list of edges";
    }
    for (const Layout& layout : layouts_) candidates_.push_back(&layout);
    if (list_ &&
        (layouts_.empty() || (list_->claim == Claim::Equal && sources == Sources::Auto && !pasted.is_bare)))
      candidates_.push_back(nullptr);
  }

  Reading run(const Settings& settings) const {
    try {
      return chosen(settings);
    } catch (InputError& failure) {
      if (failure.diagnostic.hint.text.find(kNormalizeAdvice) != std::string::npos)
        check_advice(failure.diagnostic, settings);
      throw;
    }
  }

 private:
  Reading chosen(const Settings& settings) const {
    std::optional<Reading> right = candidates_.size() > 1 || doubt_ ? by_sums(settings) : std::nullopt;
    if (right && !settings.options.takes_any_sums() && settings.values.empty()) return std::move(*right);
    if (right) return read(right->layout, settings);
    if (doubt_) throw InputError(*doubt_);
    const Layout* first = candidates_[0];
    const bool may_be_list = candidates_.back() == nullptr;
    if (candidates_.size() > 1 && settings.options.takes_any_sums() && (may_be_list || !is_evident(*first))) {
      Diagnostics unused;
      cells_of(first, settings, unused);  // A bad cell among these is bad in every layout.
      fail_ambiguous(first, may_be_list ? nullptr : candidates_[1]);
    }
    if (first == nullptr && settings.options.takes_any_sums() && list_->claim != EdgeList::Claim::Certain &&
        !list_->is_attested) {
      fail("ambiguous-table", grid_.place(list_->top), "nothing shows what these three columns are",
           "--edges reads a source, a target and a value; --observed reads a subject, a time and a state, "
           "under a header");
    }
    if (has_header_ && settings.options.takes_any_sums() && first != nullptr && !first->header)
      fail("state-names", grid_.place(0), "this header does not name the rows below it",
           "put the name of each row before it");
    return read(first, settings);
  }

  /// Whoever follows the advice must get what they meant. So it says what --normalize would read, or why it
  /// would not.
  void check_advice(Diagnostic& failure, const Settings& settings) const {
    Settings advised = settings;
    advised.options.normalize = true;
    try {
      const Reading reading = chosen(advised);
      const std::vector<std::string>& parameters = reading.program.parameters.names();
      failure.hint.text +=
          fmt::format("; either reads {}{}", describe(reading.layout, reading.program.states.size()),
                      parameters.empty() ? "" : ", with the parameters " + excerpt(joined(parameters, ", ")));
    } catch (const InputError& other) {
      failure = other.diagnostic;
    }
  }

  WrittenMatrix cells_of(const Layout* layout, const Settings& settings, Diagnostics& remarks) const {
    WrittenMatrix matrix(source_, settings.budget);
    matrix.is_latex = is_latex_;
    if (layout == nullptr) {
      list_->fill(grid_, matrix);
      // pandas writes the columns outside.
      matrix.names_its_sources = !is_nested_;
      if (list_->totals)
        remarks.add({Severity::Note, "totals", *list_->totals, "this row holds totals, so it is left out"});
      if (list_->says_rates && !settings.options.rates)
        remarks.add({Severity::Note, "list-of-edges", grid_.place(list_->top - 1),
                     "these are read as probabilities",
                     "if they are rates in continuous time, --rates reads them"});
      if (list_->claim != EdgeList::Claim::Certain)
        remarks.add({Severity::Note, "list-of-edges", matrix.origin,
                     "this is read as " + describe(nullptr, 0), "--edges says so"});
      return matrix;
    }
    matrix.number_states(std::max(layout->size, layout->states.size()), 1);
    if (!layout->states.empty()) matrix.states = layout->states;
    matrix.has_to_rows = layout->has_to_rows;
    matrix.origin = grid_.place(layout->top);
    matrix.name_places = layout->name_places;
    matrix.lacks_row.assign(matrix.states.size(), true);
    matrix.lacks_column = matrix.lacks_row;
    for (const Vertex state : layout->state_of_column) matrix.lacks_column[state] = false;
    std::size_t long_cells = 0;
    for (Vertex row = 0; row < layout->size; ++row) {
      for (std::size_t column = 0; column < grid_.end(layout->top + row); ++column)
        long_cells += grid_.text(layout->top + row, column).size() > 3 ? 1 : 0;
    }
    matrix.entries.reserve(long_cells);
    for (Vertex row = 0; row < layout->size; ++row) {
      matrix.lacks_row[row] = false;
      matrix.row_places.push_back(grid_.place(layout->top + row));
      for (std::size_t column = 0; column < layout->width(); ++column) {
        const Range cell = grid_.cell(layout->top + row, layout->left + column);
        if (cell.begin != cell.end) matrix.add(row, layout->state_of_column[column], cell);
      }
    }
    if (layout->note) remarks.add(*layout->note);
    leave_out_totals(matrix, !settings.options.rates, remarks);
    return matrix;
  }

  Reading read(const Layout* layout, const Settings& settings) const {
    if (layout != nullptr && (settings.options.takes_any_sums() || settings.values.empty()))
      check_words(grid_, *layout);
    if (layout != nullptr && settings.options.normalize) check_titles(grid_, *layout);
    if (layout != nullptr && settings.options.takes_any_sums() && settings.options.sources == Sources::Auto &&
        !layout->is_matched)
      check_for_values(grid_, *layout);
    Reading reading{layout};
    const WrittenMatrix matrix = cells_of(layout, settings, reading.remarks);
    if (settings.options.takes_any_sums()) check_marks(matrix);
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

  /// The one reading whose sums are right.
  std::optional<Reading> by_sums(const Settings& settings) const {
    // Only a small table can have the right sums in two ways, since its names must sum to 1 as well.
    constexpr std::size_t kSmall = 50;
    const Settings strict{{.sources = settings.options.sources,
                           .start = settings.options.start,
                           .times = settings.options.times},
                          {},
                          settings.budget};
    std::optional<Reading> found;
    for (const Layout* layout : candidates_) {
      if (found && layout != nullptr && layout->size > kSmall && layout->top != found->layout->top) continue;
      std::optional<Reading> reading;
      try {
        reading = read(layout, strict);
      } catch (const InputError& failure) {
        if (failure.diagnostic.severity == Severity::Limit) throw;
        continue;
      }
      if (found) fail_ambiguous(found->layout, layout);
      found = std::move(reading);
    }
    return found;
  }

  /// Whether the names of a layout could hardly be values.
  bool is_evident(const Layout& layout) const {
    if (!layout.header || (layout.has_row_names && layout.is_matched &&
                           is_numeral(grid_.text(*layout.header, layout.left - 1)) &&
                           grid_.end(*layout.header) == layout.left + layout.width()))
      return false;
    const auto [has_empty_corner, has_gaps, has_formulas] = contents_of(grid_, layout);
    if (!is_numeral(grid_.text(*layout.header, layout.left))) return has_empty_corner || !has_formulas;
    return has_empty_corner ? !has_gaps : layout.has_row_names && !has_formulas;
  }

  std::string describe(const Layout* layout, std::size_t states) const {
    if (layout == nullptr)
      return fmt::format("a list of {} among {}", counted(list_->edges.size(), "edge"),
                         counted(list_->states.size(), "state"));
    return fmt::format("{} from line {}, cell {}", counted(states, "state"),
                       source_.line_of(grid_.place(layout->top).begin) + 1, layout->left + 1);
  }

  [[noreturn]] void fail_ambiguous(const Layout* one, const Layout* other) const {
    fail("ambiguous-table", grid_.place(std::min(one->top, other != nullptr ? other->top : list_->top)),
         fmt::format("this table can be read in two ways: as {}, or as {}", describe(one, one->size),
                     describe(other, other != nullptr ? other->size : 0)),
         other == nullptr ? "--rows reads it as a matrix, and --edges as a list"
                          : "write 0 in the empty cells of the matrix, or name its rows and columns with "
                            "words, under an empty corner");
  }

  const Source& source_;
  char separator_;
  bool is_latex_;
  bool has_header_;
  bool is_nested_;
  CellGrid grid_;
  std::optional<EdgeList> list_;
  std::optional<Diagnostic> doubt_;  ///< Why it is no table, if only its sums can show that it is a list.
  std::vector<Layout> layouts_;
  std::vector<const Layout*> candidates_;  ///< The likeliest first, and a null for the list last.
};

/// Whether spaces cut every line into as many cells, and those are titles in the first.
bool has_columns(const Source& source) {
  const CellGrid grid(source, ' ');
  for (std::size_t row = 1; row < grid.size(); ++row) {
    if (grid.end(row) != grid.end(0)) return false;
  }
  return grid.size() < 2 || grid.text(0, 0) != grid.text(1, 0);
}

bool is_column_of_words(const Source& source) {
  return std::ranges::none_of(source.text(), is_digit) &&
         likelihood_of_observations(CellGrid(source, '\t')) != Likelihood::None;
}

Reading observed_in(const Source& source, const CellGrid& grid, const Settings& settings) {
  Reading reading{nullptr};
  WrittenMatrix matrix(source, settings.budget);
  Observations(grid, *settings.options.observed).fill(matrix, reading.remarks);
  Settings counting = settings;
  counting.options.normalize = true;
  reading.program = to_program(matrix, counting, reading.remarks);
  return reading;
}

/// Observations are never read unasked, but a table that may hold them gets that advice and no other.
Reading reading_of(const Source& source, const CellGrid& grid, char separator, const PastedCells& pasted,
                   const Settings& settings) {
  const MatrixOptions& options = settings.options;
  if (options.observed) return observed_in(source, grid, settings);
  const auto likelihood = [&] {
    if (options.sources != Sources::Auto || pasted.is_bare || pasted.is_nested) return Likelihood::None;
    const Likelihood found = likelihood_of_observations(grid);
    const std::optional<EdgeList> list = found != Likelihood::None ? edge_list_in(grid, false) : std::nullopt;
    const bool is_list = list && (list->claim == EdgeList::Claim::Certain ||
                                  (list->is_attested && found != Likelihood::Named));
    return is_list ? Likelihood::None : found;
  };
  try {
    if (!options.takes_any_sums() || likelihood() != Likelihood::Named)
      return Reader(source, grid, separator, pasted, options.sources).run(settings);
  } catch (const InputError& failure) {
    if (failure.diagnostic.severity == Severity::Limit || likelihood() == Likelihood::None) throw;
  }
  fail("observations", grid.place(0), "this looks like a table of observations, and not like a matrix",
       "--observed counts the steps in it; --rows reads a matrix, and --edges a list of edges");
}

Program with_remarks(Reading reading, Diagnostics& diagnostics) {
  for (const Diagnostic& remark : reading.remarks.sorted()) diagnostics.add(remark);
  return std::move(reading.program);
}

}  // namespace

Program read_spreadsheet(const Source& source, const Settings& settings, Diagnostics& diagnostics) {
  std::optional<PastedCells> pasted = pasted_cells(source);
  if (pasted && !pasted->stray) {
    const CellGrid grid(source, std::exchange(pasted->rows, {}));
    return with_remarks(reading_of(source, grid, 0, *pasted, settings), diagnostics);
  }
  std::optional<Diagnostic> first_failure;
  if (pasted) {
    first_failure = error(
        "beside-matrix", *pasted->stray, "this stands beside the matrix, and may change it",
        "remove it; then --columns can take the place of a transpose, and --normalize that of a factor");
  }
  std::string separators = separators_of(source);
  // One column has no separator, and its names may hold spaces.
  if (separators == " " && !has_columns(source) && (settings.options.observed || is_column_of_words(source)))
    separators = "\t";
  for (const char separator : separators) {
    try {
      Reading reading = reading_of(source, CellGrid(source, separator), separator, {}, settings);
      // Under a wrong separator, all lines but one may pass for titles and footnotes.
      if (first_failure && reading.program.states.size() == 1) break;
      return with_remarks(std::move(reading), diagnostics);
    } catch (const InputError& failure) {
      if (!first_failure) first_failure = failure.diagnostic;
      if (failure.diagnostic.severity == Severity::Limit || settings.options.observed ||
          failure.diagnostic.name == "observations")
        break;
    }
  }
  throw InputError(*first_failure);
}

}  // namespace mkc
