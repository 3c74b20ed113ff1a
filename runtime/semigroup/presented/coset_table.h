#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "runtime/graph/labelled_graph.h"

namespace mkc {

/// Part of a right Cayley graph in which one element may still have several nodes. Node 0 is the identity.
///
/// Edges into a merged node are redirected only when they are read, which needs no lists of sources.
class CosetTable {
 public:
  explicit CosetTable(const LabelledGraph& graph);

  /// The number of nodes, with those that have been merged into others.
  Vertex rows() const { return rows_; }
  Vertex live() const { return live_; }
  bool is_live(Vertex node) const { return cells_[slot(node)] == node; }
  /// Whether every live node has all its edges.
  bool is_complete() const { return missing_ == 0; }

  /// The live node that `node` has become.
  Vertex find(Vertex node) {
    while (!is_live(node)) node = cells_[slot(node)] = cells_[slot(cells_[slot(node)])];
    return node;
  }

  /// A live node, or kNoVertex. `from` is live.
  Vertex target(Vertex from, Letter letter) {
    Vertex& to = cells_[slot(from) + 1 + letter];
    if (to != kNoVertex && !is_live(to)) to = find(to);
    return to;
  }

  Vertex add_node();
  /// `from` is live and lacks this edge.
  void add_edge(Vertex from, Letter letter, Vertex to) {
    cells_[slot(from) + 1 + letter] = to;
    --missing_;
  }

  /// Identifies two nodes, and then their targets under each letter, and so on.
  void merge(Vertex a, Vertex b);

  /// A mark for the caller's use, which passes to a node from those that are merged into it.
  bool is_marked(Vertex node) const { return marked_[node]; }
  void mark(Vertex node) { marked_[node] = true; }

  /// Drops the merged nodes and numbers the rest in shortlex order.
  void compact();
  /// The table is compact.
  LabelledGraph graph() const;

 private:
  std::size_t slot(Vertex node) const { return node * (std::size_t{letters_} + 1); }

  Letter letters_;
  Vertex rows_ = 0;
  Vertex live_ = 0;
  std::uint64_t missing_ = 0;
  /// For each node, the node that it was merged into or itself, and then its edges: often one cache line.
  std::vector<Vertex> cells_;
  std::vector<bool> marked_;
  std::vector<std::pair<Vertex, Vertex>> coincidences_;
};

}  // namespace mkc
