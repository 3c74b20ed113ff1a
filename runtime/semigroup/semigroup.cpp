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
  for (Vertex s = 0; s < right.size(); ++s) {
    for (Letter a = 0; a < right.letters(); ++a) {
      const Vertex as = left.target(s, a);
      for (Letter b = 0; b < right.letters(); ++b) {
        if (right.target(as, b) != left.target(right.target(s, b), a)) return false;
      }
    }
  }
  return true;
}

}  // namespace mkc
