#include "compiler/matrix/to_program.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/elaborate/bindings.h"
#include "compiler/matrix/scaled_graph.h"
#include "compiler/matrix/state_names.h"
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
      : matrix_(matrix),
        settings_(settings),
        diagnostics_(diagnostics),
        parameters_(matrix.formulas.parameters()) {
    for (const std::string& time : settings.options.times) {
      if (std::ranges::count(parameters_, time) + std::ranges::count(matrix.states, time) == 0)
        parameters_.push_back(time);
    }
  }

  Program run() && {
    // The formulas as written decide between rows and columns, so that --at cannot turn a matrix round.
    evaluate({});
    find_rates() ? fill_rates() : fill_probabilities();
    warn_of_absorbing();
    program_.origin = matrix_.origin;
    name_states(matrix_, parameters_, settings_, program_, diagnostics_);
    return std::move(program_);
  }

 private:
  void fill_probabilities() {
    check_signs();
    std::vector<Total> totals = choose_sources(&Builder::totals_of);
    note_columns("the columns sum to 1 better than the rows");
    if (!settings_.values.empty()) {
      evaluate(settings_.values);
      check_signs();
      totals = totals_of(by_columns_);
    }
    settings_.options.normalize ? check_counts(totals) : check_sums(totals);
    if (settings_.options.normalize && matrix_.names_its_sources && !matrix_.are_counts &&
        count_wrong(totals) > 0) {
      diagnostics_.add(
          {Severity::Note, "jump-chain", matrix_.origin,
           "if these are rates, --normalize gives their jump chain, which has another distribution",
           "--rates reads them in continuous time"});
    }
    std::vector<RationalFunction> scales;
    scales.reserve(totals.size());
    for (const Total& total : totals) scales.push_back(total.value.is_zero() ? 1 : total.value.inverse());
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
      if (entry.row == entry.column) diagonal[entry.row] += entry.number.value();
    }
    for (std::size_t line = 0; line < totals.size(); ++line) {
      auto& [value, error] = totals[line];
      if (matrix_.lacks(line, columns)) value = 0;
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
    const std::vector<Total> totals = choose_sources(&Builder::balances_of);
    const std::size_t worst = worst_of(totals);
    if (!is_said && totals[worst].fit() == Fit::Wrong) return false;
    note_columns("the columns sum to 0 better than the rows");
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
    if (!by_columns_ || !may_turn()) return;
    diagnostics_.add({Severity::Note, "read-by-columns", matrix_.origin,
                      fmt::format("{}, so each column is read as a source",
                                  matrix_.has_to_rows ? "the labels put `from` on the columns" : evidence),
                      "--columns says so, and --rows reads it the other way"});
  }

  void evaluate(std::span<const Binding> values) {
    program_.point = bind_parameters(parameters_, values, program_.parameters, settings_.budget);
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
      if ((entry.formula ? function_of(entry).coefficient().sign() : entry.number.sign()) >= 0) continue;
      const RationalFunction number = entry.formula ? function_of(entry) : entry.number.value();
      fail("negative-probability", entry.range,
           fmt::format("this entry is {}{}, which is negative", shown(number),
                       program_.parameters.where_fixed()),
           entry.row == entry.column && !entry.formula ? "a negative diagonal suggests rates in continuous "
                                                         "time; --rates reads them whatever their sums are"
                                                       : "");
    }
  }

  std::vector<Total> totals_of(bool columns) const {
    const std::vector<Rational> numbers = matrix_.sums(columns);
    std::vector<std::vector<RationalFunction>> terms(numbers.size());
    for (const Entry& entry : matrix_.entries) {
      if (entry.formula) terms[columns ? entry.column : entry.row].push_back(function_of(entry));
    }
    std::vector<Total> totals;
    for (std::size_t line = 0; line < numbers.size(); ++line) {
      if (matrix_.lacks(line, columns)) {
        totals.push_back({1, 0});
      } else if (terms[line].empty()) {
        // Percentages show which lines are the sources, just as probabilities do.
        const Rational error = std::min((numbers[line] - 1).abs(),
                                        (numbers[line] / (settings_.options.normalize ? 100 : 1) - 1).abs());
        totals.push_back({numbers[line], error <= noise() ? 0 : error});
      } else {
        const RationalFunction total = sum(terms[line]) + numbers[line];
        totals.push_back({total, total == 1 ? 0 : 1});
      }
    }
    return totals;
  }

  bool may_turn() const { return settings_.options.sources == Sources::Auto && !matrix_.names_its_sources; }

  /// Decides between rows and columns by the errors of their `sums`, and returns those of the sources.
  std::vector<Total> choose_sources(std::vector<Total> (Builder::*sums)(bool columns) const) {
    by_columns_ = settings_.options.sources == Sources::Columns || (may_turn() && matrix_.has_to_rows);
    std::vector<Total> totals = (this->*sums)(by_columns_);
    const Total& worst = totals[worst_of(totals)];
    if (!may_turn() || worst.fit() == Fit::Exact) return totals;
    std::vector<Total> turned = (this->*sums)(!by_columns_);
    const Total& worst_turned = turned[worst_of(turned)];
    if (worst_turned.fit() == Fit::Wrong || worst_turned.error >= worst.error) return totals;
    by_columns_ = !by_columns_;
    return turned;
  }

  std::string name_of(std::size_t line) const {
    return fmt::format("the {} of `{}`", by_columns_ ? "column" : "row", excerpt(matrix_.states[line]));
  }

  Range place_of(std::size_t line) const {
    if (!by_columns_ && line < matrix_.row_places.size()) return matrix_.row_places[line];
    const auto first = std::find_if(matrix_.entries.begin(), matrix_.entries.end(),
                                    [&](const Entry& entry) { return source_of(entry) == line; });
    return first == matrix_.entries.end() ? matrix_.origin : first->range;
  }

  [[noreturn]] void fail_empty(std::size_t line) const {
    fail("no-transition", place_of(line),
         fmt::format("{} sums to 0{}", name_of(line), program_.parameters.where_fixed()),
         std::string(matrix_.says_it_has_probabilities && line + 1 == matrix_.states.size()
                         ? "the file may have been cut short; "
                         : "") +
             "if the chain stays in that state, give it a 1 on the diagonal");
  }

  std::string advice_on_sums(const std::vector<Total>& totals, std::size_t line) const {
    const RationalFunction& total = totals[line].value;
    const std::size_t wrong = count_wrong(totals);
    if (may_turn() && !by_columns_ && count_wrong(totals_of(true)) < wrong &&
        2 * count_wrong(totals_of(true)) < totals.size())
      return "more of the columns sum to 1, and --columns shows which do not";
    if (wrong == 1 && line > 0 && line + 1 == totals.size() && matrix_.names_its_sources &&
        total.is_number() && total.coefficient() < 1)
      return std::string("the file may have been cut short") +
             (matrix_.says_it_has_probabilities ? "" : "; if these are rates, --rates reads them");
    if (total.is_number() && 2 * wrong < totals.size())
      return "most sums are 1, so look for a slip here; if these are rates, --rates reads them";
    return fmt::format("{}{}; if these are rates, --rates reads them",
                       total.is_number() ? "" : "--at can tie parameters, as in q=1-p; ", kNormalizeAdvice);
  }

  void check_sums(const std::vector<Total>& totals) const {
    for (std::size_t line = 0; line < totals.size(); ++line) {
      const RationalFunction& total = totals[line].value;
      if (totals[line].fit() != Fit::Wrong) continue;
      if (total.is_zero()) fail_empty(line);
      const std::size_t wrong = count_wrong(totals);
      fail("row-sum", place_of(line),
           fmt::format("{} sums to {}{}, not to 1{}", name_of(line), shown(total),
                       program_.parameters.where_fixed(),
                       wrong > 1 ? fmt::format("; {} of the {} sums are wrong", wrong, totals.size()) : ""),
           advice_on_sums(totals, line));
    }
    const std::size_t worst = worst_of(totals);
    if (totals[worst].fit() == Fit::Exact) return;
    diagnostics_.add(warning("rounded-sums", place_of(worst),
                             fmt::format("the sums are scaled to 1; the worst is {}, with {}", name_of(worst),
                                         shown(totals[worst].value)),
                             "--normalize does so without a warning"));
  }

  /// Among counts, a line of zeros is a state that was never seen to be left.
  void check_counts(const std::vector<Total>& totals) const {
    std::vector<bool> has_entry(totals.size());
    for (const Entry& entry : matrix_.entries) has_entry[source_of(entry)] = true;
    for (std::size_t line = 0; line < totals.size(); ++line) {
      if (!totals[line].value.is_zero()) continue;
      if (has_entry[line] || matrix_.entries.empty()) fail_empty(line);
      diagnostics_.add(warning("absorbing", place_of(line),
                               fmt::format("{} has only zeros, so the chain stays there", name_of(line)),
                               "a 1 on the diagonal says so"));
    }
  }

  void warn_of_absorbing() const {
    std::vector<std::string> names;
    std::optional<Range> place;
    for (std::size_t line = 0; line < matrix_.states.size(); ++line) {
      if (!matrix_.lacks(line, by_columns_)) continue;
      names.push_back("`" + matrix_.states[line] + "`");
      place = place.value_or(matrix_.name_places[line]);
    }
    if (!place) return;
    diagnostics_.add(warning("absorbing", *place,
                             fmt::format("{} {} no {}, so the chain stays there",
                                         excerpt(joined(names, ", ")), names.size() > 1 ? "have" : "has",
                                         matrix_.names_its_sources ? "edge out"
                                         : by_columns_             ? "column"
                                                                   : "row"),
                             matrix_.are_counts
                                 ? "no step from there was observed"
                                 : "if the file was not cut short, a loop of probability 1 says so"));
  }

  void fill_diagram(std::span<const RationalFunction> scales) {
    program_.moves = scaled_graph(
        matrix_, {by_columns_, program_.time, scales, [&](const Entry& entry) { return is_ignored(entry); },
                  [&](const Entry& entry) { return function_of(entry); }});
  }

  const WrittenMatrix& matrix_;
  const Settings& settings_;
  Diagnostics& diagnostics_;
  std::vector<std::string> parameters_;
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
