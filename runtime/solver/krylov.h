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
    Rows matrix;
    matrix.columns.reserve(rows.edge_count());
    matrix.values.reserve(rows.edge_count());
    for (Vertex row = 0; row < rows.size(); ++row) {
      for (const WeightedGraph::Edge edge : rows.edges(row)) {
        if (edge.to != row && edge.to != root && row != root)
          matrix.add(edge.to, static_cast<double>(entry(row, edge)));
      }
      matrix.end_row();
    }
    split(matrix);
    // Without a root, a complete factorisation would end on the pivot 0.
    factor(root == kNoVertex ? 1e-4 : 1e-12);
  }

  /// Stops when the residual has fallen by the factor `tolerance`. Returns zeros if the method breaks down.
  /// Given `free`, it solves for `right` less whichever multiple of `free` leaves a solution.
  std::vector<double> solve(std::span<const double> right, double tolerance, int most_steps,
                            std::span<const double> free = {}) const;

 private:
  /// Each row has its columns in increasing order.
  struct Rows {
    void add(Vertex column, double value) {
      columns.push_back(column);
      values.push_back(value);
    }
    void end_row() { first.push_back(columns.size()); }
    double at(Vertex row, Vertex column) const;
    double times(std::size_t row, const double* vector) const;

    std::vector<std::size_t> first{0};
    std::vector<Vertex> columns;
    std::vector<double> values;
  };
  class Operator;

  static std::vector<Vertex> downstream_first(const Rows& matrix);
  /// Chooses `order_`, and fills the triangles in that order.
  void split(const Rows& matrix);
  void factor(double least_pivot);

  Budget& budget_;
  std::vector<Vertex> order_;
  Rows lower_;
  Rows upper_;
  std::vector<double> diagonal_;  ///< One over each pivot. Each row of the triangles is multiplied by it.
};

}  // namespace mkc
