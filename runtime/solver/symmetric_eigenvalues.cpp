// A reversible matrix is similar to the symmetric one that has the geometric means of opposite entries.

#include "runtime/solver/symmetric_eigenvalues.h"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace mkc {

std::vector<double> symmetric_eigenvalues(const WeightedGraph& matrix, Budget& budget) {
  const Eigen::Index size = matrix.size();
  bool is_path = true;
  for (Vertex from = 0; from < matrix.size(); ++from)
    is_path = is_path && matrix.successors(from).back() <= from + 1;
  budget.spend(Limit::Work, work_units(is_path ? 100 * std::pow(size, 2) : std::pow(size, 3)),
               "eigenvalues were about to be estimated");
  Eigen::MatrixXd roots = Eigen::MatrixXd::Zero(size, size);
  Eigen::VectorXd diagonal = Eigen::VectorXd::Zero(size);
  for (Vertex from = 0; from < matrix.size(); ++from) {
    matrix.for_each_edge(from, [&](Vertex to, const RationalFunction& weight) {
      const double entry = weight.coefficient().to_double();
      if (to == from) diagonal.coeffRef(from) = entry;
      if (to != from) roots.coeffRef(from, to) = std::sqrt(entry);
    });
  }
  Eigen::MatrixXd symmetric = roots.cwiseProduct(roots.transpose());
  symmetric.diagonal() = diagonal;
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  if (is_path) {
    solver.computeFromTridiagonal(diagonal, symmetric.diagonal(-1), Eigen::EigenvaluesOnly);
  } else {
    solver.compute(symmetric, Eigen::EigenvaluesOnly);
  }
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

}  // namespace mkc
