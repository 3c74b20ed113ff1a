#include "runtime/semigroup/semigroup.h"

#include <utility>

namespace mkc {

Semigroup Semigroup::from_right(LabelledGraph right) {
  Semigroup semigroup;
  semigroup.tree = ShortlexTree(right);
  semigroup.left = opposite_cayley_graph(right, semigroup.tree);
  semigroup.right = std::move(right);
  return semigroup;
}

LabelledGraph opposite_cayley_graph(const LabelledGraph& graph, const ShortlexTree& tree) {
  LabelledGraph opposite(graph.letters(), graph.size());
  for (Letter a = 0; a < graph.letters(); ++a) opposite.set_target(kRoot, a, graph.target(kRoot, a));
  for (Vertex s = 1; s < graph.size(); ++s) {
    for (Letter a = 0; a < graph.letters(); ++a) {
      opposite.set_target(s, a, graph.target(opposite.target(tree.parent[s], a), tree.last_letter[s]));
    }
  }
  return opposite;
}

bool commute(const LabelledGraph& right, const LabelledGraph& left) {
  for (Letter a = 0; a < right.letters(); ++a) {
    if (right.target(kRoot, a) != left.target(kRoot, a)) return false;
  }
  std::vector<const Vertex*> left_of_sb(right.letters());
  for (Vertex s = 0; s < right.size(); ++s) {
    for (Letter b = 0; b < right.letters(); ++b) left_of_sb[b] = left.successors(right.target(s, b)).data();
    std::uint32_t differences = 0;
    for (Letter a = 0; a < right.letters(); ++a) {
      const Vertex as = left.target(s, a);
      const std::span<const Vertex> right_of_as = right.successors(as);
#pragma GCC unroll 4
      for (std::size_t b = 0; b < right_of_as.size(); ++b) differences |= right_of_as[b] ^ left_of_sb[b][a];
    }
    if (differences != 0) return false;
  }
  return true;
}

}  // namespace mkc
