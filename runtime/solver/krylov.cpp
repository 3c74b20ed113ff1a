// Eigen's BiCGSTAB, preconditioned by the incomplete factorisation that changes only the diagonal.
//
// With its rows divided by the pivots, the matrix is d - L - U, and the factors are 1 - L and 1 - U. Since
// the matrix is their sum less the diagonal 2 - d, the preconditioned product takes one pass over it
// (Eisenstat).

#include "runtime/solver/krylov.h"

#include <Eigen/IterativeLinearSolvers>
#include <algorithm>
#include <cmath>

#include "runtime/support/text.h"

namespace mkc {

double Krylov::Rows::at(Vertex row, Vertex column) const {
  const Vertex* last = columns.data() + first[row + 1];
  const Vertex* found = std::lower_bound(columns.data() + first[row], last, column);
  return found != last && *found == column ? values[found - columns.data()] : 0;
}

double Krylov::Rows::times(std::size_t row, const double* vector) const {
  double total = 0;
  for (std::size_t i = first[row]; i < first[row + 1]; ++i) total += values[i] * vector[columns[i]];
  return total;
}

/// The preconditioned matrix, followed by the projection that removes one vector.
class Krylov::Operator {
 public:
  using Vector = Eigen::VectorXd;

  Operator(const Krylov& owner, std::span<const double> free) : owner_(owner), room_(cols()) {
    if (!free.empty()) removed_ = side_for(free).normalized();
  }

  Eigen::Index cols() const { return std::ssize(owner_.diagonal_); }

  /// What becomes of a right-hand side.
  Vector side_for(std::span<const double> right) const {
    Vector side(cols());
    for (Eigen::Index row = 0; row < cols(); ++row)
      side[row] = right[owner_.order_[row]] * owner_.diagonal_[row] + owner_.lower_.times(row, side.data());
    return projected(std::move(side));
  }

  void solve_upper(const Vector& right, double* result) const {
    for (Eigen::Index row = cols(); row-- > 0;) result[row] = right[row] + owner_.upper_.times(row, result);
  }

  Vector operator*(const Vector& vector) const {
    const std::size_t entries = owner_.lower_.values.size() + owner_.upper_.values.size();
    owner_.budget_.spend(Limit::Work, 2 * entries + 8 * cols(), [&] {
      return "the iteration on " + counted(cols(), "state") + " had not reached its precision";
    });
    Vector product(cols());
    solve_upper(vector, product.data());
    for (Eigen::Index row = 0; row < cols(); ++row) {
      room_[row] =
          vector[row] - (2 - owner_.diagonal_[row]) * product[row] + owner_.lower_.times(row, room_.data());
      product[row] += room_[row];
    }
    return projected(std::move(product));
  }

 private:
  Vector projected(Vector vector) const {
    if (removed_.size() > 0) vector -= removed_.dot(vector) * removed_;
    return vector;
  }

  const Krylov& owner_;
  Vector removed_;
  mutable Vector room_;
};

// The factorisation is exact for a triangular matrix. So where the walk drifts one way, a row should come
// after those that it mostly depends on. A depth-first search along such entries finishes them first.
std::vector<Vertex> Krylov::downstream_first(const Rows& matrix) {
  const std::size_t size = matrix.first.size() - 1;
  constexpr double kHeavy = 0.3;
  std::vector<Vertex> order;
  std::vector<bool> is_seen(size);
  std::vector<std::pair<Vertex, std::size_t>> stack;
  for (Vertex start = 0; start < size; ++start) {
    if (!is_seen[start]) stack.emplace_back(start, matrix.first[start]);
    is_seen[start] = true;
    while (!stack.empty()) {
      const Vertex row = stack.back().first;
      const std::size_t i = stack.back().second++;
      if (i == matrix.first[row + 1]) {
        order.push_back(row);
        stack.pop_back();
      } else if (const Vertex column = matrix.columns[i]; !is_seen[column] && matrix.values[i] > kHeavy &&
                                                          matrix.values[i] > 1.5 * matrix.at(column, row)) {
        is_seen[column] = true;
        stack.emplace_back(column, matrix.first[column]);
      }
    }
  }
  return order;
}

void Krylov::split(const Rows& matrix) {
  order_ = downstream_first(matrix);
  std::vector<Vertex> place(order_.size());
  for (Vertex row = 0; row < order_.size(); ++row) place[order_[row]] = row;
  std::vector<std::pair<Vertex, double>> entries;
  for (const Vertex row : order_) {
    entries.clear();
    for (std::size_t i = matrix.first[row]; i < matrix.first[row + 1]; ++i)
      entries.emplace_back(place[matrix.columns[i]], matrix.values[i]);
    std::ranges::sort(entries, {}, &std::pair<Vertex, double>::first);
    for (const auto& [column, value] : entries) (column < place[row] ? lower_ : upper_).add(column, value);
    lower_.end_row();
    upper_.end_row();
  }
}

void Krylov::factor(double least_pivot) {
  diagonal_.resize(order_.size());
  for (Vertex row = 0; row < diagonal_.size(); ++row) {
    double pivot = 1;
    for (std::size_t i = lower_.first[row]; i < lower_.first[row + 1]; ++i)
      pivot -= lower_.values[i] * upper_.at(lower_.columns[i], row);
    diagonal_[row] = 1 / std::max(pivot, least_pivot);
    for (Rows* side : {&lower_, &upper_}) {
      for (std::size_t i = side->first[row]; i < side->first[row + 1]; ++i) side->values[i] *= diagonal_[row];
    }
  }
}

std::vector<double> Krylov::solve(std::span<const double> right, double tolerance, int most_steps,
                                  std::span<const double> free) const {
  const Operator matrix(*this, free);
  Eigen::VectorXd found = Eigen::VectorXd::Zero(matrix.cols());
  Eigen::Index steps = most_steps;
  // Eigen 5 takes the tolerance as absolute, so the side is given a length near 1.
  Eigen::VectorXd side = matrix.side_for(right);
  const double length = side.stableNorm();
  const double scale = std::isnormal(length) ? std::ldexp(1.0, std::ilogb(length)) : 1;
  side /= scale;
  Eigen::internal::bicgstab(matrix, side, found, Eigen::IdentityPreconditioner(), steps, tolerance);
  found *= scale;
  std::vector<double> solution(right.size());
  // Here `tolerance` has become the factor that was reached.
  if (found.allFinite() && tolerance < 1) {
    matrix.solve_upper(found, found.data());
    for (Eigen::Index row = 0; row < found.size(); ++row) solution[order_[row]] = found[row];
  }
  return solution;
}

}  // namespace mkc
