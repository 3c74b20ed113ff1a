#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "runtime/algebra/rational_function.h"
#include "runtime/graph/labelled_graph.h"
#include "runtime/support/hash.h"

namespace mkc {

using WeightId = std::uint32_t;

/// Weights that were to be positive sum to a number that is not.
class Cancellation : public std::exception {};

/// The weights of a graph. Edges share them, and each sum of weights is computed once.
class WeightTable {
 public:
  WeightTable() = default;
  explicit WeightTable(std::vector<RationalFunction> weights) : weights_(std::move(weights)) {}

  WeightId add(RationalFunction weight);
  /// The weight that is the sum of `parts`, which it sorts.
  WeightId sum_of(std::vector<WeightId>& parts);

  const RationalFunction& operator[](WeightId id) const { return weights_[id]; }
  const std::vector<RationalFunction>& all() const { return weights_; }

 private:
  std::vector<RationalFunction> weights_;
  std::unordered_map<std::vector<WeightId>, WeightId, SequenceHash> sums_;
};

/// A sparse matrix of probabilities or rates. Rows are sources. No edge has weight 0, and none is repeated.
class WeightedGraph {
 public:
  struct Edge {
    Vertex to;
    WeightId weight;
  };

  WeightedGraph() = default;
  explicit WeightedGraph(WeightTable weights) : weights_(std::move(weights)) {}
  /// The walk on `graph` that takes letter a with probability `probabilities[a]`. Throws Cancellation.
  WeightedGraph(const LabelledGraph& graph, std::vector<RationalFunction> probabilities);

  /// Appends a vertex with these edges, which it sorts. Parallel edges add up.
  void add_vertex(std::vector<Edge>& edges);

  Vertex size() const { return static_cast<Vertex>(first_.size() - 1); }
  std::size_t edge_count() const { return targets_.size(); }
  /// Whether the weight of every edge is a number.
  bool is_numeric() const;
  /// In increasing order.
  std::span<const Vertex> successors(Vertex from) const {
    return {targets_.data() + first_[from], targets_.data() + first_[from + 1]};
  }
  /// The weights of the edges to `successors(from)`.
  std::span<const WeightId> weight_ids(Vertex from) const {
    return {weight_ids_.data() + first_[from], weight_ids_.data() + first_[from + 1]};
  }
  const WeightTable& weights() const { return weights_; }
  WeightTable& weights() { return weights_; }

  /// Calls `visit(to, weight)` for each edge out of `from`.
  template <class Visit>
  void for_each_edge(Vertex from, const Visit& visit) const {
    for (std::size_t i = first_[from]; i < first_[from + 1]; ++i)
      visit(targets_[i], weights_[weight_ids_[i]]);
  }

  /// The graph on `members`, which are in increasing order and which no edge leaves. It keeps only the
  /// weights that it uses.
  WeightedGraph restricted_to(std::span<const Vertex> members) const;

 private:
  WeightTable weights_;
  std::vector<std::size_t> first_{0};
  std::vector<Vertex> targets_;
  std::vector<WeightId> weight_ids_;
  std::vector<WeightId> parts_;  ///< Room for add_vertex.
};

}  // namespace mkc
