#pragma once

#include <map>
#include <vector>

#include "runtime/endless/exact_number.h"

namespace mkc::tails {

/// The rows of a sparse matrix.
using Rows = std::vector<std::map<Vertex, Exact>>;

Rows transposed(const Rows& rows);
Exacts operator*(const Rows& rows, const Exacts& column);

/// Linear equations on the phases of a tail, or on the states beside it. The planner cannot take them, since
/// their coefficients have either sign and may hold roots.
class Equations {
 public:
  /// Throws DivisionByZero if the matrix is singular.
  Equations(Rows rows, Budget& budget);

  /// The column that the matrix takes to `right`. It is tested.
  Exacts solve(const Exacts& right) const;
  /// Up to its sign.
  Exact determinant() const;

 private:
  struct Step {
    Vertex row;
    Vertex column;
    Exact pivot;
    Exact inverse;
    std::vector<std::pair<Vertex, Exact>> multiples;  ///< Of the row, which were added to other rows.
  };

  Rows given_;
  Rows upper_;  ///< Without the pivots.
  std::vector<Step> steps_;
  Budget& budget_;
};

}  // namespace mkc::tails
