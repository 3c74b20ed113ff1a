#pragma once

#include <utility>
#include <vector>

#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// The edges of a breadth-first search from vertex 0, each as its source and its target.
inline std::vector<std::pair<Vertex, Vertex>> spanning_tree(const WeightedGraph& graph) {
  std::vector<std::pair<Vertex, Vertex>> tree;
  std::vector<bool> is_seen(graph.size());
  is_seen[0] = true;
  for (std::size_t next = 0; next <= tree.size(); ++next) {
    const Vertex from = next == 0 ? Vertex(0) : tree[next - 1].second;
    for (const Vertex to : graph.successors(from)) {
      if (!is_seen[to]) tree.emplace_back(from, to);
      is_seen[to] = true;
    }
  }
  return tree;
}

}  // namespace mkc
