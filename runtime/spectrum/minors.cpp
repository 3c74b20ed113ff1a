// Laplace's expansion, one row at a time. It keeps a minor of the rows so far for each set of columns that
// can still be completed. Nothing is divided, so no step has many more terms than the result.

#include "runtime/spectrum/cleared_matrix.h"

#include <algorithm>
#include <map>

namespace mkc {
namespace {

/// A row of t minus the matrix, times its denominator.
std::map<Vertex, Polynomial> cleared_row(const ClearedMatrix& matrix, Vertex row) {
  const Polynomial& denominator = matrix.denominators[matrix.denominator_of[row]];
  std::map<Vertex, Polynomial> cells{
      {row, denominator * Polynomial::variable(matrix.ring, matrix.variable())}};
  for (const auto [column, weight] : matrix.pattern.edges(row)) {
    const auto& [above, below] = matrix.entries[weight];
    const Polynomial entry = above * denominator.divided_by(below).value();
    cells[column] = column == row ? Polynomial::combination(1, cells[row], -1, entry) : entry.scaled(-1);
  }
  return cells;
}

}  // namespace

Polynomial expand_by_minors(const ClearedMatrix& matrix) {
  std::vector<Vertex> last_row(matrix.size());
  for (Vertex row = 0; row < matrix.size(); ++row) {
    last_row[row] = row;
    for (const Vertex column : matrix.pattern.successors(row)) last_row[column] = row;
  }
  using Minors = std::map<std::string, Polynomial>;  // A key has a 1 for each column that is used.
  Minors minors{{std::string(matrix.size(), 0), Polynomial::constant(matrix.ring, 1)}};
  for (Vertex row = 0; row < matrix.size(); ++row) {
    const std::map<Vertex, Polynomial> cells = cleared_row(matrix, row);
    std::uint64_t terms = 0;
    for (const auto& [used, minor] : std::exchange(minors, {})) {
      for (const auto& [column, entry] : cells) {
        if (used[column] != 0) continue;
        minor.charge(1'000 + matrix.size());
        std::string more = used;
        more[column] = 1;
        if (std::ranges::any_of(cells, [&](const auto& cell) {
              return last_row[cell.first] == row && more[cell.first] == 0;
            }))
          continue;
        const int sign = std::count(used.begin() + column, used.end(), 1) % 2 == 0 ? 1 : -1;
        Polynomial& total = minors[more];
        terms -= total ? total.term_count() : 0;
        total = total ? Polynomial::combination(1, total, sign, minor * entry) : (minor * entry).scaled(sign);
        matrix.ring->budget().check(Limit::Terms, terms += total.term_count(),
                                    "the minors of a determinant grew past it");
      }
    }
  }
  return minors.begin()->second;
}

}  // namespace mkc
