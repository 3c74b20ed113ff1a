// The door to Eigen.

#include "runtime/solver/krylov.h"

#include <Eigen/IterativeLinearSolvers>
#include <Eigen/SparseCore>

namespace mkc {
namespace {

using Matrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

/// The incomplete factorisation (D + L) D^-1 (D + U) that changes only the diagonal. Eigen's own spends
/// longer on its ordering than the iteration takes.
class DiagonalFactors {
 public:
  DiagonalFactors(const Matrix& matrix, const std::function<void()>& on_pass)
      : lower_(matrix.triangularView<Eigen::Lower>()),
        upper_(matrix.triangularView<Eigen::Upper>()),
        pivots_(Eigen::VectorXd::Ones(matrix.rows())),
        on_pass_(on_pass) {
    constexpr double kLeastPivot = 1e-12;
    for (Eigen::Index row = 0; row < matrix.rows(); ++row) {
      for (Matrix::InnerIterator entry(lower_, row); entry && entry.col() < row; ++entry)
        pivots_[row] -= entry.value() * upper_.coeff(entry.col(), row) / pivots_[entry.col()];
      lower_.coeffRef(row, row) = upper_.coeffRef(row, row) = pivots_[row] =
          std::max(pivots_[row], kLeastPivot);
    }
  }

  Eigen::VectorXd solve(Eigen::VectorXd right) const {
    on_pass_();
    lower_.triangularView<Eigen::Lower>().solveInPlace(right);
    right.array() *= pivots_.array();
    upper_.triangularView<Eigen::Upper>().solveInPlace(right);
    return right;
  }

 private:
  Matrix lower_;
  Matrix upper_;
  Eigen::VectorXd pivots_;
  const std::function<void()>& on_pass_;
};

}  // namespace

std::vector<double> solve_by_krylov(const Contraction& matrix, const std::vector<double>& right,
                                    double tolerance, int most_steps, const std::function<void()>& on_pass) {
  const auto size = static_cast<Eigen::Index>(right.size());
  Matrix system(size, size);
  system.setIdentity();
  system -= Eigen::Map<const Matrix>(size, size, matrix.first.back(), matrix.first.data(),
                                     matrix.columns.data(), matrix.values.data());
  const Eigen::VectorXd given = Eigen::Map<const Eigen::VectorXd>(right.data(), size);
  Eigen::VectorXd found = Eigen::VectorXd::Zero(size);
  Eigen::Index steps = most_steps;
  Eigen::internal::bicgstab(system, given, found, DiagonalFactors(system, on_pass), steps, tolerance);
  // Here `tolerance` has become the factor that was reached.
  if (!found.allFinite() || !(tolerance < 1)) found.setZero();
  return {found.begin(), found.end()};
}

}  // namespace mkc
