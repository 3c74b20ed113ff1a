#pragma once

#include <algorithm>
#include <vector>

#include "runtime/graph/labelled_graph.h"

namespace mkc {

/// A tree as a file gives it, in any order. Vertex 0 is the root, and the edges out of a vertex may share a
/// letter.
class WrittenTree {
 public:
  Vertex add_vertex() {
    children_.emplace_back();
    return static_cast<Vertex>(children_.size() - 1);
  }
  void add_edge(Vertex parent, Letter letter, Vertex child) { children_[parent].emplace_back(letter, child); }

  /// The part that the root reaches, in shortlex order. `number` gets the new number of each vertex, or
  /// kNoVertex. Each vertex must have at most one edge into it, and the root none.
  ShortlexTree in_shortlex_order(std::vector<Vertex>& number) {
    ShortlexTree tree;
    tree.parent.push_back(kNoVertex);
    tree.last_letter.emplace_back(0);
    number.assign(children_.size(), kNoVertex);
    number[kRoot] = kRoot;
    std::vector<Vertex> order{kRoot};
    for (Vertex next = 0; next < order.size(); ++next) {
      std::sort(children_[order[next]].begin(), children_[order[next]].end());
      for (const auto& [letter, child] : children_[order[next]]) {
        number[child] = static_cast<Vertex>(order.size());
        order.push_back(child);
        tree.parent.push_back(next);
        tree.last_letter.push_back(letter);
      }
    }
    return tree;
  }

 private:
  std::vector<std::vector<std::pair<Letter, Vertex>>> children_;
};

}  // namespace mkc
