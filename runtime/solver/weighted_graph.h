#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "runtime/graph/labelled_graph.h"
#include "runtime/solver/weight_table.h"
#include "runtime/support/digest.h"

namespace mkc {

/// A number for some vertices, and 0 for the rest. As a functional, it stands for its dot product.
template <class Number>
using Sparse = std::vector<std::pair<Vertex, Number>>;

template <class Number>
std::vector<Number> dense(const Sparse<Number>& sparse, Vertex size) {
  std::vector<Number> values(size);
  for (const auto& [vertex, value] : sparse) values[vertex] = value;
  return values;
}

template <class Number>
Number dot(const std::vector<Number>& dense, const Sparse<Number>& sparse) {
  std::vector<Number> terms;
  for (const auto& [vertex, value] : sparse) {
    if (!dense[vertex].is_zero()) terms.push_back(dense[vertex] * value);
  }
  return sum(terms);
}

/// The functionals of a solution that are wanted in place of the solution itself. Only their ratios to the
/// first count, so that one must not vanish. With none, the whole solution is wanted.
using Readings = std::span<const Sparse<RationalFunction>>;

/// A sparse matrix of probabilities or rates. Rows are sources. No edge has weight 0, and none is repeated.
class WeightedGraph {
 public:
  struct Edge {
    Vertex to;
    WeightId weight;
  };

  /// The edges out of one vertex, for a range-based loop. It is its own iterator.
  struct Row {
    Row begin() const { return *this; }
    const Vertex* end() const { return last; }
    bool operator!=(const Vertex* other) const { return to != other; }
    Edge operator*() const { return {*to, *weight}; }
    void operator++() {
      ++to;
      ++weight;
    }

    const Vertex* to;
    const WeightId* weight;
    const Vertex* last;
  };

  WeightedGraph() = default;
  explicit WeightedGraph(WeightTable weights) : weights_(std::move(weights)) {}
  /// The walk on `graph` that takes letter a with probability `probabilities[a]`. Throws Cancellation.
  WeightedGraph(const LabelledGraph& graph, std::span<const RationalFunction> probabilities);

  /// Appends a vertex with these edges, which it sorts. Parallel edges add up.
  void add_vertex(std::vector<Edge>& edges);

  Vertex size() const { return static_cast<Vertex>(first_.size() - 1); }
  std::size_t edge_count() const { return targets_.size(); }
  /// Whether the weight of every edge is a number.
  bool is_numeric() const;
  /// That of the weights. Null if they are all numbers.
  FieldPointer field() const;
  /// How many variables the weights have.
  std::size_t variable_count() const;
  /// In increasing order.
  std::span<const Vertex> successors(Vertex from) const {
    return {targets_.data() + first_[from], targets_.data() + first_[from + 1]};
  }
  /// The weights of the edges to `successors(from)`.
  std::span<const WeightId> weight_ids(Vertex from) const {
    return {weight_ids_.data() + first_[from], weight_ids_.data() + first_[from + 1]};
  }
  Row edges(Vertex from) const {
    return {targets_.data() + first_[from], weight_ids_.data() + first_[from],
            targets_.data() + first_[from + 1]};
  }
  const WeightTable& weights() const { return weights_; }
  WeightTable& weights() { return weights_; }

  /// Calls `visit(to, weight)` for each edge out of `from`.
  template <class Visit>
  void for_each_edge(Vertex from, const Visit& visit) const {
    for (const auto [to, weight] : edges(from)) visit(to, weights_[weight]);
  }

  /// The graph on `members`, which are in increasing order and which no edge leaves. It keeps only the
  /// weights that it uses.
  WeightedGraph restricted_to(std::span<const Vertex> members) const;

  /// The graph on `members` without loops, and one last vertex for all the others, which has no edges.
  /// `place_of` gives the place of a member, and kNoVertex for any other.
  WeightedGraph with_outside(std::span<const Vertex> members,
                             const std::function<Vertex(Vertex)>& place_of) const;

  /// The graph in which weight i has become `weights[i]`.
  WeightedGraph with_weights(std::span<const RationalFunction> weights) const;
  /// The graph with every edge turned round, and the same ids for the weights.
  WeightedGraph reversed() const;

  /// Adds the edges, with the ids of their weights.
  void add_to(Digest& digest) const;

 private:
  WeightTable weights_;
  std::vector<std::size_t> first_{0};
  std::vector<Vertex> targets_;
  std::vector<WeightId> weight_ids_;
  std::vector<WeightId> parts_;  ///< Room for add_vertex.
};

}  // namespace mkc
