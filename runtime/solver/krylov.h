#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// Approximate solutions of y - B y = c in doubles, where B is sparse and its powers stay bounded.
class Krylov {
 public:
  /// B has `entry(row, edge)`, which is not negative, for each edge of `rows` that is not a loop. The row and
  /// the column of `root`, which may be kNoVertex, are empty.
  template <class Entry>
  Krylov(const WeightedGraph& rows, Vertex root, Budget& budget, const Entry& entry) : budget_(budget) {
    for (Vertex row = 0; row < rows.size(); ++row) {
      for (const WeightedGraph::Edge edge : rows.edges(row)) {
        if (edge.to == row || edge.to == root || row == root) continue;
        Triangle& side = edge.to < row ? lower_ : upper_;
        side.columns.push_back(edge.to);
        side.values.push_back(static_cast<double>(entry(row, edge)));
      }
      lower_.first.push_back(lower_.columns.size());
      upper_.first.push_back(upper_.columns.size());
    }
    // Without a root, a complete factorisation would end on the pivot 0.
    factor(root == kNoVertex ? 1e-4 : 1e-12);
  }

  /// Stops when the residual has fallen by the factor `tolerance`. Returns zeros if the method breaks down.
  /// Given `free`, it solves for `right` less whichever multiple of `free` leaves a solution.
  std::vector<double> solve(std::span<const double> right, double tolerance, int most_steps,
                            std::span<const double> free = {}) const;

 private:
  struct Triangle {
    double times(std::size_t row, const double* vector) const;

    std::vector<std::size_t> first{0};
    std::vector<Vertex> columns;
    std::vector<double> values;
  };
  class Operator;

  void factor(double least_pivot);

  Budget& budget_;
  Triangle lower_;
  Triangle upper_;
  std::vector<double> diagonal_;  ///< One over each pivot. Each row of the triangles is multiplied by it.
};

}  // namespace mkc
