#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace mkc {

/// A sparse matrix B with no negative entry and none on its diagonal, whose powers tend to 0.
struct Contraction {
  /// Columns come in increasing order.
  void add(std::uint32_t column, double value) {
    columns.push_back(static_cast<int>(column));
    values.push_back(value);
  }
  void end_row() { first.push_back(static_cast<int>(columns.size())); }

  std::vector<int> first{0};
  std::vector<int> columns;
  std::vector<double> values;
};

/// An approximation of the y with y - B y = `right`, or zeros if the method breaks down. It stops when the
/// residual has fallen by the factor `tolerance`. `on_pass` is called for each pass over the matrix.
std::vector<double> solve_by_krylov(const Contraction& matrix, const std::vector<double>& right,
                                    double tolerance, int most_steps, const std::function<void()>& on_pass);

}  // namespace mkc
