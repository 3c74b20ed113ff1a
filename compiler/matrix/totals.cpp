// A name is half of the evidence, since a state may be called `Total loss`. The numbers are the other half.

#include "compiler/matrix/totals.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/matrix/sides.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Entry = WrittenMatrix::Entry;

/// The rows of a matrix of numbers, or its columns.
class LineSums {
 public:
  LineSums(const WrittenMatrix& matrix, bool of_columns)
      : matrix_(matrix), of_columns_(of_columns), sums_(matrix.sums(of_columns)) {}

  bool lacks(Vertex line) const { return matrix_.lacks(line, of_columns_); }

  bool are_all_whole() const {
    return all_lines(kNoVertex, false,
                     [](const Rational& /*own*/, const Rational& others) { return is_near(others, 1); }) ||
           all_lines(kNoVertex, false,
                     [](const Rational& /*own*/, const Rational& others) { return others == 100; });
  }

  /// Whether entry `margin` of each line is the sum of the others, up to rounding.
  bool end_in_totals(Vertex margin, bool skips_corner) const {
    return all_lines(margin, skips_corner,
                     [](const Rational& own, const Rational& others) { return is_near(others, own); });
  }

  /// Whether each line is whole without entry `margin`, which is then the size of a sample.
  bool end_in_counts(Vertex margin) const {
    return all_lines(margin, true, [](const Rational& own, const Rational& others) {
      return own >= 1 && (is_near(others, 1) || is_near(others, 100));
    });
  }

 private:
  static bool is_near(const Rational& value, const Rational& target) {
    return 50 * (value - target).abs() <= target;
  }

  bool all_lines(Vertex margin, bool skips_corner, const auto& holds) const {
    std::vector<Rational> own(sums_.size());
    for (const Entry& entry : matrix_.entries) {
      if ((of_columns_ ? entry.row : entry.column) == margin)
        own[of_columns_ ? entry.column : entry.row] += entry.number.value();
    }
    bool has_value = false;
    for (Vertex line = 0; line < sums_.size(); ++line) {
      if (lacks(line) || (line == margin && skips_corner) ||
          (margin != kNoVertex && line != margin && names_totals(matrix_.states[line])))
        continue;
      if (!holds(own[line], sums_[line] - own[line])) return false;
      has_value = has_value || !sums_[line].is_zero();
    }
    return has_value;
  }

  const WrittenMatrix& matrix_;
  bool of_columns_;
  std::vector<Rational> sums_;
};

void remove_state(WrittenMatrix& matrix, Vertex state) {
  std::erase_if(matrix.entries,
                [&](const Entry& entry) { return entry.row == state || entry.column == state; });
  for (Entry& entry : matrix.entries) {
    if (entry.row > state) --entry.row;
    if (entry.column > state) --entry.column;
  }
  const auto erase = [&](auto& list) {
    if (state < list.size()) list.erase(list.begin() + state);
  };
  erase(matrix.states);
  erase(matrix.row_places);
  erase(matrix.name_places);
  erase(matrix.lacks_row);
  erase(matrix.lacks_column);
}

}  // namespace

void leave_out_totals(WrittenMatrix& matrix, bool may_be_unnamed, Diagnostics& diagnostics) {
  const auto size = static_cast<Vertex>(matrix.states.size());
  const LineSums rows(matrix, false);
  const LineSums columns(matrix, true);
  const bool may_add_up =
      size > 2 &&
      std::ranges::none_of(matrix.entries, [](const Entry& entry) { return entry.formula.has_value(); }) &&
      !rows.are_all_whole() && !columns.are_all_whole();
  const auto holds_totals = [&](Vertex state) {
    const std::string& name = matrix.states[state];
    const bool is_one_sided = rows.lacks(state) || columns.lacks(state);
    if (is_one_sided && names_totals(name)) return true;
    if (!may_add_up || (state != 0 && state + 2 < size && state + 1 != matrix.row_places.size()))
      return false;
    if (is_one_sided) {
      const LineSums& lines = rows.lacks(state) ? rows : columns;
      if (is_numeral(name) || !(lines.end_in_totals(state, true) || lines.end_in_counts(state))) return false;
      if (columns.lacks(state) || lowered(name).find("total") != std::string::npos ||
          is_among(lowered(name), " n count counts size obs nobs observations freq cases sample "))
        return true;
      fail("ambiguous-table", matrix.name_places[state],
           fmt::format("the column `{}` may hold totals, or be an absorbing state", excerpt(name)),
           "call it `Total`, or give it a row with a 1 on the diagonal");
    }
    // Under a name may stand shares, which add up one way only.
    if (names_totals(name) || lowered(name).find("total") != std::string::npos)
      return rows.end_in_totals(state, true) || columns.end_in_totals(state, true);
    return may_be_unnamed && rows.end_in_totals(state, false) && columns.end_in_totals(state, false);
  };
  std::vector<Vertex> found;
  for (Vertex state = size; state-- > 0;) {
    if (found.size() == 3 || found.size() + 1 == size || !holds_totals(state)) continue;
    found.push_back(state);
    diagnostics.add({Severity::Note, "totals",
                     rows.lacks(state) ? matrix.name_places[state] : matrix.row_places[state],
                     fmt::format("`{}` holds totals, so its {} left out", excerpt(matrix.states[state]),
                                 rows.lacks(state)      ? "column is"
                                 : columns.lacks(state) ? "row is"
                                                        : "row and its column are")});
  }
  for (const Vertex state : found) remove_state(matrix, state);
}

}  // namespace mkc
