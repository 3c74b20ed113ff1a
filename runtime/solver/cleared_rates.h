#pragma once

#include <vector>

#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// A graph without its loops, and with the rates out of each vertex divided by their common factor. That
/// leaves polynomials with integer coefficients, and multiplies the vertex's mass by the same factor.
class ClearedRates {
 public:
  explicit ClearedRates(const WeightedGraph& rates, Readings readings = {});

  const WeightedGraph& graph() const { return graph_; }
  /// Null if only numbers are left.
  const FieldPointer& field() const { return field_; }
  /// The readings for `graph()`, cleared in the same way, with their weights among its own. None are kept if
  /// only numbers are left.
  const std::vector<std::vector<WeightedGraph::Edge>>& readings() const { return readings_; }
  /// Turns a solution of `graph()`, or the values of `readings()`, into that for the original graph.
  void restore(std::vector<RationalFunction>& masses) const;

 private:
  void clear(const Sparse<RationalFunction>& reading);

  WeightedGraph graph_;
  FieldPointer field_;
  std::vector<RationalFunction> factors_;
  std::vector<std::vector<WeightedGraph::Edge>> readings_;
  std::vector<RationalFunction> units_;  ///< What each reading was divided by.
};

}  // namespace mkc
