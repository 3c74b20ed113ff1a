#pragma once

#include <vector>

#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// A graph without its loops, and with the rates out of each vertex divided by their common factor. That
/// leaves polynomials with integer coefficients, and multiplies the vertex's mass by the same factor.
class ClearedRates {
 public:
  explicit ClearedRates(const WeightedGraph& rates);

  const WeightedGraph& graph() const { return graph_; }
  /// Null if only numbers are left.
  const FieldPointer& field() const { return field_; }
  /// Turns a solution of `graph()` into one of the original graph.
  void restore(std::vector<RationalFunction>& masses) const;

 private:
  WeightedGraph graph_;
  FieldPointer field_;
  std::vector<RationalFunction> factors_;
};

}  // namespace mkc
