#pragma once

#include <functional>
#include <span>

#include "compiler/matrix/written_matrix.h"
#include "runtime/markov/time.h"
#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// How the entries of a matrix become weights.
struct Scaling {
  bool by_columns;
  Time time;
  std::span<const RationalFunction> scales;  ///< For each source.
  std::function<bool(const WrittenMatrix::Entry&)> is_ignored;
  std::function<RationalFunction(const WrittenMatrix::Entry&)> value_of_formula;
};

/// In discrete time, a source with no entry gets a loop. Throws InputError for a negative weight.
WeightedGraph scaled_graph(const WrittenMatrix& matrix, const Scaling& scaling);

}  // namespace mkc
