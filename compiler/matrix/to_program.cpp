#include "compiler/matrix/to_program.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "compiler/elaborate/point.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Entry = WrittenMatrix::Entry;

/// The error of a sum that floats may have made.
Rational noise() {
  return {1, 1'000'000'000};
}

/// How far a sum may be from 1.
enum class Fit : std::uint8_t { Exact, Rounded, Wrong };

/// The sum of a row or a column.
struct Total {
  RationalFunction value;
  Rational error;  ///< 0 within the noise of floats, and 1 for a formula that is not 1.

  Fit fit() const {
    return error.is_zero() ? Fit::Exact : error <= Rational(1, 100) ? Fit::Rounded : Fit::Wrong;
  }
};

std::size_t worst_of(const std::vector<Total>& totals) {
  const auto is_better = [](const Total& a, const Total& b) { return a.error < b.error; };
  return std::max_element(totals.begin(), totals.end(), is_better) - totals.begin();
}

std::size_t count_wrong(const std::vector<Total>& totals) {
  return std::count_if(totals.begin(), totals.end(), [](const Total& t) { return t.fit() == Fit::Wrong; });
}

std::string shown(const RationalFunction& value) {
  return value.is_number() ? fmt::format("{:.12g}", value.coefficient().to_double())
                           : excerpt(to_string(value));
}

class Builder {
 public:
  Builder(const WrittenMatrix& matrix, const Settings& settings, Diagnostics& diagnostics)
      : matrix_(matrix), settings_(settings), diagnostics_(diagnostics) {}

  Program run() && {
    // The formulas as written decide between rows and columns, so that --at cannot turn a matrix round.
    evaluate({});
    find_rates() ? fill_rates() : fill_probabilities();
    program_.kind = ChainKind::Diagram;
    program_.origin = matrix_.origin;
    keep_states();
    return std::move(program_);
  }

 private:
  void fill_probabilities() {
    check_signs();
    std::vector<Total> totals = choose_sources();
    if (!settings_.values.empty()) {
      evaluate(settings_.values);
      check_signs();
      totals = totals_of(by_columns_);
    }
    settings_.options.normalize ? check_counts(totals) : check_sums(totals);
    if (settings_.options.normalize && matrix_.names_its_sources && count_wrong(totals) > 0) {
      diagnostics_.add(
          {Severity::Note, "jump-chain", matrix_.origin,
           "if these are rates, --normalize gives their jump chain, which has another distribution",
           "--rates reads them in continuous time"});
    }
    std::vector<RationalFunction> scales;
    scales.reserve(totals.size());
    for (const Total& total : totals) scales.push_back(total.value.inverse());
    fill_diagram(scales);
  }

  void fill_rates() {
    program_.time = Time::Continuous;
    if (!settings_.values.empty()) evaluate(settings_.values);
    check_signs();
    fill_diagram(std::vector<RationalFunction>(matrix_.states.size(), 1));
  }

  /// Each error is the distance of the sum from 0, relative to the diagonal.
  std::vector<Total> balances_of(bool columns) const {
    std::vector<Total> totals = totals_of(columns);
    std::vector<Rational> diagonal(totals.size());
    for (const Entry& entry : matrix_.entries) {
      if (entry.row == entry.column) diagonal[entry.row] += entry.number;
    }
    for (std::size_t line = 0; line < totals.size(); ++line) {
      auto& [value, error] = totals[line];
      error = value.is_zero()                                  ? 0
              : value.is_number() && diagonal[line].sign() < 0 ? (value.coefficient() / diagonal[line]).abs()
                                                               : 1;
      if (error <= noise()) error = 0;
    }
    return totals;
  }

  /// Returns whether the matrix holds rates. If so, it also decides between rows and columns.
  bool find_rates() {
    const bool is_said = settings_.options.rates || matrix_.says_it_has_rates;
    if (is_said && settings_.options.normalize)
      throw UsageError("--normalize is for counts and weights, but this file says that it holds rates");
    const auto may_be_negative = [](const Entry& entry) {
      return entry.row == entry.column && (entry.formula || entry.number.sign() < 0);
    };
    if (!is_said && (settings_.options.normalize ||
                     std::none_of(matrix_.entries.begin(), matrix_.entries.end(), may_be_negative)))
      return false;
    by_columns_ = settings_.options.sources == Sources::Columns || (may_turn() && matrix_.has_to_rows);
    std::vector<Total> totals = balances_of(by_columns_);
    if (may_turn()) {
      std::vector<Total> turned = balances_of(!by_columns_);
      const Total& worst = turned[worst_of(turned)];
      if (worst.fit() != Fit::Wrong && worst.error < totals[worst_of(totals)].error) {
        by_columns_ = !by_columns_;
        totals = std::move(turned);
      }
    }
    const std::size_t worst = worst_of(totals);
    if (!is_said && totals[worst].fit() == Fit::Wrong) return false;
    if (by_columns_ && may_turn()) note_columns("the columns sum to 0 better than the rows");
    if (!is_said && totals[worst].fit() == Fit::Rounded) {
      diagnostics_.add(warning("rounded-sums", place_of(worst),
                               fmt::format("the diagonal is rounded; the worst is {}, which sums to {}",
                                           name_of(worst), shown(totals[worst].value)),
                               "the rates off the diagonal are used; --rates does so without a warning"));
    }
    return true;
  }

  bool is_ignored(const Entry& entry) const {
    // A file that says it has rates may list loops, which `jump` counts.
    const bool is_loop = matrix_.says_it_has_rates && !settings_.options.rates && entry.number.sign() > 0;
    return program_.time == Time::Continuous && entry.row == entry.column && !is_loop;
  }

  void note_columns(std::string_view evidence) const {
    diagnostics_.add({Severity::Note, "read-by-columns", matrix_.origin,
                      fmt::format("{}, so each column is read as a source",
                                  matrix_.has_to_rows ? "the labels put `from` on the columns" : evidence),
                      "--columns says so, and --rows reads it the other way"});
  }

  void evaluate(std::span<const Binding> values) {
    program_.point =
        bind_parameters(matrix_.formulas.parameters(), values, program_.parameters, settings_.budget);
    std::vector<Value> distinct;
    slots_.clear();
    for (const Entry& entry : matrix_.entries) {
      if (entry.formula && slots_.try_emplace(entry.formula->id, distinct.size()).second)
        distinct.emplace_back(*entry.formula);
    }
    functions_ = matrix_.formulas.evaluate(distinct, program_.point);
  }

  const RationalFunction& function_of(const Entry& entry) const {
    return functions_[slots_.at(entry.formula->id)];
  }
  Vertex source_of(const Entry& entry) const { return by_columns_ ? entry.column : entry.row; }

  void check_signs() const {
    for (const Entry& entry : matrix_.entries) {
      if (is_ignored(entry) || (entry.formula && !function_of(entry).is_number())) continue;
      const Rational& number = entry.formula ? function_of(entry).coefficient() : entry.number;
      if (number.sign() >= 0) continue;
      fail("negative-probability", entry.range,
           fmt::format("this entry is {}{}, which is negative", shown(number),
                       program_.parameters.where_fixed()),
           entry.row == entry.column && !entry.formula ? "a negative diagonal suggests rates in continuous "
                                                         "time; --rates reads them whatever their sums are"
                                                       : "");
    }
  }

  std::vector<Total> totals_of(bool columns) const {
    std::vector<Rational> numbers(matrix_.states.size());
    std::vector<std::vector<RationalFunction>> terms(numbers.size());
    for (const Entry& entry : matrix_.entries) {
      const Vertex line = columns ? entry.column : entry.row;
      numbers[line] += entry.number;
      if (entry.formula) terms[line].push_back(function_of(entry));
    }
    std::vector<Total> totals;
    for (std::size_t line = 0; line < numbers.size(); ++line) {
      if (terms[line].empty()) {
        const Rational error = (numbers[line] - 1).abs();
        totals.push_back({numbers[line], error <= noise() ? 0 : error});
      } else {
        const RationalFunction total = sum(terms[line]) + numbers[line];
        totals.push_back({total, total == 1 ? 0 : 1});
      }
    }
    return totals;
  }

  bool may_turn() const { return settings_.options.sources == Sources::Auto && !matrix_.names_its_sources; }

  std::vector<Total> choose_sources() {
    by_columns_ = settings_.options.sources == Sources::Columns;
    std::vector<Total> rows = totals_of(by_columns_);
    const Total& worst_row = rows[worst_of(rows)];
    if (!may_turn() || (worst_row.fit() == Fit::Exact && !matrix_.has_to_rows)) return rows;
    std::vector<Total> columns = totals_of(true);
    const Total& worst_column = columns[worst_of(columns)];
    const auto is_better = [](const Total& a, const Total& b) {
      return a.fit() != Fit::Wrong && a.error < b.error;
    };
    if (matrix_.has_to_rows ? is_better(worst_row, worst_column) : !is_better(worst_column, worst_row))
      return rows;
    by_columns_ = true;
    note_columns("the columns sum to 1 better than the rows");
    return columns;
  }

  std::string name_of(std::size_t line) const {
    return fmt::format("the {} of `{}`", by_columns_ ? "column" : "row", excerpt(matrix_.states[line]));
  }

  Range place_of(std::size_t line) const {
    if (!by_columns_ && !matrix_.row_places.empty()) return matrix_.row_places[line];
    const auto first = std::find_if(matrix_.entries.begin(), matrix_.entries.end(),
                                    [&](const Entry& entry) { return source_of(entry) == line; });
    return first == matrix_.entries.end() ? matrix_.origin : first->range;
  }

  [[noreturn]] void fail_empty(std::size_t line) const {
    fail("no-transition", place_of(line),
         fmt::format("{} sums to 0{}", name_of(line), program_.parameters.where_fixed()),
         "if the chain stays in that state, give it a 1 on the diagonal");
  }

  void check_sums(const std::vector<Total>& totals) const {
    for (std::size_t line = 0; line < totals.size(); ++line) {
      const RationalFunction& total = totals[line].value;
      if (totals[line].fit() != Fit::Wrong) continue;
      if (total.is_zero()) fail_empty(line);
      const std::size_t wrong = count_wrong(totals);
      const bool is_turned = may_turn() && !by_columns_ && count_wrong(totals_of(true)) < wrong;
      fail("row-sum", place_of(line),
           fmt::format("{} sums to {}{}, not to 1{}", name_of(line), shown(total),
                       program_.parameters.where_fixed(),
                       wrong > 1 ? fmt::format("; {} of the {} sums are wrong", wrong, totals.size()) : ""),
           fmt::format("{}for counts, weights or percentages, --normalize divides each by its sum; --rates "
                       "reads rates",
                       is_turned ? "more of the columns sum to 1, and --columns reads those; " : ""));
    }
    const std::size_t worst = worst_of(totals);
    if (totals[worst].fit() == Fit::Exact) return;
    diagnostics_.add(warning("rounded-sums", place_of(worst),
                             fmt::format("the sums are scaled to 1; the worst is {}, with {}", name_of(worst),
                                         shown(totals[worst].value)),
                             "--normalize does so without a warning"));
  }

  /// Whether entry `margin` of each row, or column, is the sum of the others, up to rounding.
  bool holds_totals(Vertex margin, bool columns, bool skips_corner) const {
    std::vector<Rational> totals(matrix_.states.size());
    std::vector<Rational> sums(totals.size());
    for (const Entry& entry : matrix_.entries) {
      const bool is_total = (columns ? entry.row : entry.column) == margin;
      (is_total ? totals : sums)[columns ? entry.column : entry.row] += entry.number;
    }
    for (Vertex line = 0; line < sums.size(); ++line) {
      if ((line != margin || !skips_corner) && 50 * (totals[line] - sums[line]).abs() > totals[line])
        return false;
    }
    return true;
  }

  void check_totals(Vertex margin) const {
    // A name is half of the evidence. Under it may stand shares, which add up one way only.
    const std::string name = lowered(matrix_.states[margin]);
    const bool is_named = name.find("total") != std::string::npos ||
                          is_among(name, " sum sums summe all margin overall gesamt somme alle Σ ∑ ");
    const bool by_rows = holds_totals(margin, false, is_named);
    const bool by_columns = holds_totals(margin, true, is_named);
    if (is_named ? !by_rows && !by_columns : !by_rows || !by_columns) return;
    fail("totals", place_of(margin),
         fmt::format("the {0} row and the {0} column are the totals of the others",
                     margin == 0 ? "first" : "last"),
         "remove both, since they are not a state");
  }

  /// With --normalize no sum can be wrong, so the usual slips need checks of their own.
  void check_counts(const std::vector<Total>& totals) const {
    for (std::size_t line = 0; line < totals.size(); ++line) {
      if (totals[line].value.is_zero()) fail_empty(line);
    }
    const auto last = static_cast<Vertex>(totals.size() - 1);
    if (last < 2 || matrix_.names_its_sources || !functions_.empty() || count_wrong(totals) == 0) return;
    check_totals(last);
    check_totals(0);
  }

  /// A label that is the plain spelling of an integer is that integer.
  void keep_states() {
    program_.environment = std::make_shared<Environment>(matrix_.source, settings_.budget);
    program_.has_text_labels = true;
    for (const std::string& name : matrix_.formulas.parameters()) {
      program_.environment->names.declare(
          {name, Role::Parameter, {}, Value(program_.environment->formulas.add_parameter(name))});
    }
    std::deque<std::string>& labels = program_.environment->labels;
    for (const std::string& label : matrix_.states) {
      std::int64_t integer = 0;
      std::from_chars(label.data(), label.data() + label.size(), integer);
      const auto order = static_cast<std::uint32_t>(labels.size());
      program_.states.push_back(std::to_string(integer) == label
                                    ? Value(integer)
                                    : Value(NamedState{&labels.emplace_back(label), order}));
    }
    if (matrix_.start) program_.start = {program_.states[*matrix_.start], matrix_.origin};
  }

  void fill_diagram(const std::vector<RationalFunction>& scales) {
    WeightTable weights;
    std::vector<std::vector<WeightedGraph::Edge>> rows(scales.size());
    for (const Entry& entry : matrix_.entries) {
      if (is_ignored(entry)) continue;
      const RationalFunction& scale = scales[source_of(entry)];
      const WeightId weight =
          weights.intern(entry.formula ? function_of(entry) * scale : entry.number * scale);
      if (weights[weight].is_number() && weights[weight].coefficient().sign() < 0)
        fail("negative-probability", entry.range, "this entry is negative once it is divided by the sum");
      rows[source_of(entry)].push_back({by_columns_ ? entry.row : entry.column, weight});
    }
    program_.matrix.emplace(std::move(weights));
    for (std::vector<WeightedGraph::Edge>& row : rows) program_.matrix->add_vertex(row);
  }

  const WrittenMatrix& matrix_;
  const Settings& settings_;
  Diagnostics& diagnostics_;
  Program program_;
  bool by_columns_ = false;
  std::vector<RationalFunction> functions_;               ///< The values of the different formulas.
  std::unordered_map<std::uint32_t, std::size_t> slots_;  ///< Where each formula is in `functions_`.
};

}  // namespace

Program to_program(const WrittenMatrix& matrix, const Settings& settings, Diagnostics& diagnostics) {
  return Builder(matrix, settings, diagnostics).run();
}

}  // namespace mkc
