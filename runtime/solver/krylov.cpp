// Eigen's BiCGSTAB, preconditioned by the incomplete factorisation that changes only the diagonal.
//
// With its rows divided by the pivots, the matrix is d - L - U, and the factors are 1 - L and 1 - U. Since
// the matrix is their sum less the diagonal 2 - d, the preconditioned product takes one pass over it
// (Eisenstat).

#include "runtime/solver/krylov.h"

#include <Eigen/IterativeLinearSolvers>
#include <algorithm>

#include "runtime/support/text.h"

namespace mkc {

double Krylov::Triangle::times(std::size_t row, const double* vector) const {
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
      side[row] = right[row] * owner_.diagonal_[row] + owner_.lower_.times(row, side.data());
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

void Krylov::factor(double least_pivot) {
  diagonal_.resize(lower_.first.size() - 1);
  for (std::size_t row = 0; row < diagonal_.size(); ++row) {
    double pivot = 1;
    for (std::size_t i = lower_.first[row]; i < lower_.first[row + 1]; ++i) {
      const Vertex other = lower_.columns[i];
      const Vertex* last = upper_.columns.data() + upper_.first[other + 1];
      const Vertex* back =
          std::lower_bound(std::as_const(upper_.columns).data() + upper_.first[other], last, row);
      if (back != last && *back == row)
        pivot -= lower_.values[i] * upper_.values[back - upper_.columns.data()];
    }
    diagonal_[row] = 1 / std::max(pivot, least_pivot);
    for (Triangle* side : {&lower_, &upper_}) {
      for (std::size_t i = side->first[row]; i < side->first[row + 1]; ++i) side->values[i] *= diagonal_[row];
    }
  }
}

std::vector<double> Krylov::solve(std::span<const double> right, double tolerance, int most_steps,
                                  std::span<const double> free) const {
  const Operator matrix(*this, free);
  Eigen::VectorXd found = Eigen::VectorXd::Zero(matrix.cols());
  Eigen::Index steps = most_steps;
  Eigen::internal::bicgstab(matrix, matrix.side_for(right), found, Eigen::IdentityPreconditioner(), steps,
                            tolerance);
  if (getenv("KDEBUG")) fprintf(stderr, "krylov %ld steps, %g\n", steps, tolerance);
  std::vector<double> solution(right.size());
  // Here `tolerance` has become the factor that was reached.
  if (found.allFinite() && tolerance < 1) matrix.solve_upper(found, solution.data());
  return solution;
}

}  // namespace mkc
