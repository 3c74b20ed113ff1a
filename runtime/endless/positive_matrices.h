#pragma once

// Matrices of balls with no negative entry. Nothing here subtracts but to find a pivot, so each entry keeps
// its own relative accuracy, and one that the graph makes 0 is exactly 0.

#include <exception>
#include <vector>

#include "runtime/algebra/ball.h"
#include "runtime/graph/components.h"
#include "runtime/support/budget.h"

namespace mkc {

/// The balls have grown too wide to go on.
class TooFewBits : public std::exception {};

/// A graph that `Components` can take.
struct PhaseLists {
  Vertex size() const { return static_cast<Vertex>(lists.size()); }
  std::span<const Vertex> successors(Vertex from) const { return lists[from]; }

  std::vector<std::vector<Vertex>> lists;
};

/// The columns in which each row is not exactly 0.
PhaseLists entries_in(const BallMatrix& matrix);
BallMatrix zero_matrix(std::size_t rows, std::size_t columns);
BallMatrix operator+(BallMatrix a, const BallMatrix& b);
/// Whether each row has an entry that is not exactly 0.
std::vector<bool> rows_in_use(const BallMatrix& matrix);
/// Marks also each row from which entries lead to a marked one.
std::vector<bool> leading_to(const BallMatrix& steps, std::vector<bool> marked);
/// With 0 in each of the `rows`.
BallMatrix without_rows(BallMatrix matrix, const std::vector<bool>& rows);
/// An exact bound on the sum of each row.
Ball greatest_row_sum(const BallMatrix& matrix);

struct PositiveMatrices {
  BallMatrix times(const BallMatrix& a, const BallMatrix& b) const;
  /// The sum of the powers of `steps`, which must converge. Throws TooFewBits.
  BallMatrix star(const BallMatrix& steps) const;
  /// The same, where a walk ends once it cannot come to a `wanted` row. So it may have closed classes there.
  BallMatrix star_towards(const BallMatrix& steps, const std::vector<bool>& wanted) const;

  std::int64_t bits;
  Budget& budget;
};

}  // namespace mkc
