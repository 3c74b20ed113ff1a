#pragma once

#include <vector>

#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// The eigenvalues of a reversible matrix of numbers, in increasing order and with no bound on their errors.
/// Its loops are its diagonal.
std::vector<double> symmetric_eigenvalues(const WeightedGraph& matrix, Budget& budget);

}  // namespace mkc
