#include "runtime/endless/equations.h"

#include <algorithm>
#include <optional>
#include <set>
#include <tuple>

#include "runtime/support/ensure.h"

namespace mkc::tails {
namespace {

/// The row and column with the least fill (Markowitz). The diagonal comes first: in the equations of a walk
/// it cannot hide a 0.
std::pair<Vertex, Vertex> next_pivot(const Rows& rows, const std::set<Vertex>& left,
                                     const std::vector<std::set<Vertex>>& columns) {
  std::optional<std::tuple<bool, std::size_t, bool, Vertex, Vertex>> best;
  for (const Vertex row : left) {
    if (rows[row].empty()) throw DivisionByZero();
    const auto diagonal = rows[row].find(row);
    const auto& [column, value] = diagonal != rows[row].end() ? *diagonal : *rows[row].begin();
    const std::tuple own(column != row, (rows[row].size() - 1) * (columns[column].size() - 1),
                         !value.is_rational(), row, column);
    if (!best || own < *best) best = own;
  }
  return {std::get<3>(*best), std::get<4>(*best)};
}

}  // namespace

Rows transposed(const Rows& rows) {
  Rows result(rows.size());
  for (Vertex row = 0; row < rows.size(); ++row) {
    for (const auto& [column, value] : rows[row]) result[column][row] = value;
  }
  return result;
}

Exacts operator*(const Rows& rows, const Exacts& column) {
  Exacts result(rows.size());
  for (Vertex row = 0; row < rows.size(); ++row) {
    for (const auto& [place, value] : rows[row]) result[row] += value * column[place];
  }
  return result;
}

Equations::Equations(Rows rows, Budget& budget) : given_(rows), upper_(std::move(rows)), budget_(budget) {
  std::set<Vertex> left;
  std::vector<std::set<Vertex>> columns(upper_.size());
  for (Vertex row = 0; row < upper_.size(); ++row) {
    left.insert(row);
    std::erase_if(upper_[row], [](const auto& entry) { return entry.second.is_zero(); });
    for (const auto& [column, value] : upper_[row]) columns[column].insert(row);
  }
  while (!left.empty()) {
    budget.spend(Limit::Work, 50 * left.size(), "the levels without a bound were being solved");
    const auto [row, column] = next_pivot(upper_, left, columns);
    left.erase(row);
    for (const auto& [place, value] : upper_[row]) columns[place].erase(row);
    const Exact pivot = upper_[row].extract(column).mapped();
    Step step{row, column, pivot, pivot.inverse(), {}};
    for (const Vertex other : columns[column]) {
      const Exact multiple = -upper_[other].extract(column).mapped() * step.inverse;
      step.multiples.emplace_back(other, multiple);
      for (const auto& [place, value] : upper_[row]) {
        const Exact& changed = upper_[other][place] += multiple * value;
        changed.charge(budget);
        columns[place].insert(other);
        if (!changed.is_zero()) continue;
        upper_[other].erase(place);
        columns[place].erase(other);
      }
    }
    steps_.push_back(std::move(step));
  }
}

Exacts Equations::solve(const Exacts& right) const {
  Exacts rest = right;
  for (const Step& step : steps_) {
    for (const auto& [other, multiple] : step.multiples)
      (rest[other] += multiple * rest[step.row]).charge(budget_);
  }
  Exacts solution(right.size());
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    Exact& own = rest[step->row];
    for (const auto& [column, value] : upper_[step->row]) (own -= value * solution[column]).charge(budget_);
    solution[step->column] = own * step->inverse;
  }
  const Exacts image = given_ * solution;
  for (std::size_t row = 0; row < right.size(); ++row) {
    const Exact error = image[row] - right[row];
    ensure(error.is_zero() || !error.is_algebraic(), "the solution of a tail meets its equations");
  }
  return solution;
}

Exact Equations::determinant() const {
  Exact product = 1;
  for (const Step& step : steps_) product = product * step.pivot;
  return product;
}

}  // namespace mkc::tails
