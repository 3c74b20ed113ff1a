#pragma once

#include <cstddef>
#include <cstdint>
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
  std::size_t cells() const { return cells_.size(); }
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

  /// Like `target`, but it may be a merged node, which saves a look at its row.
  Vertex stored_target(Vertex from, Letter letter) const { return cells_[slot(from) + 1 + letter]; }

  Vertex add_node();
  /// `from` is live and lacks this edge.
  void add_edge(Vertex from, Letter letter, Vertex to) {
    cells_[slot(from) + 1 + letter] = to;
    --missing_;
  }

  /// Identifies two nodes, and then their targets under each letter, and so on.
  void merge(Vertex a, Vertex b);

  /// Bits for the caller's use, which pass to a node from those that are merged into it.
  using Marks = std::uint16_t;
  bool has_any(Vertex node, Marks marks) const { return (marks_[node] & marks) != 0; }
  void mark(Vertex node, Marks marks) { marks_[node] |= marks; }

  /// Drops the merged nodes and numbers the rest in shortlex order.
  void compact();
  /// The table is compact.
  LabelledGraph graph() const;

 private:
  std::size_t slot(Vertex node) const { return node * (std::size_t{letters_} + 1); }

  void unite(Vertex a, Vertex b);

  Letter letters_;
  Vertex rows_ = 0;
  Vertex live_ = 0;
  std::uint64_t missing_ = 0;
  /// For each node, the node that it was merged into or itself, and then its edges: often one cache line.
  std::vector<Vertex> cells_;
  std::vector<Marks> marks_;
  std::vector<Vertex> departed_;  ///< Merged nodes that have yet to hand over their edges.
};

}  // namespace mkc
