// The vertices are S^𝟙, and edge a leads from s to sa. The strongly connected components are the R-classes,
// and an edge between two of them is a transition edge.

#include "compiler/passes/cayley.h"

#include "runtime/support/ensure.h"

namespace mkc {
namespace {

LabelledGraph with_zero(const LabelledGraph& graph) {
  LabelledGraph larger(graph.letters() + 1, graph.size() + 1);
  const Vertex zero = graph.size();
  for (Vertex from = 0; from < larger.size(); ++from) {
    for (Letter letter = 0; letter < larger.letters(); ++letter) {
      larger.set_target(from, letter,
                        from == zero || letter == graph.letters() ? zero : graph.target(from, letter));
    }
  }
  return larger;
}

}  // namespace

CayleyGraph right_cayley(const Semigroup& semigroup, bool adjoin_zero) {
  Renumbered ordered = in_shortlex_order(adjoin_zero ? with_zero(semigroup.right) : semigroup.right);
  CayleyGraph cayley;
  cayley.graph = std::move(ordered.graph);
  cayley.tree = ShortlexTree(cayley.graph);
  cayley.r_classes = Components(cayley.graph);
  if (adjoin_zero) cayley.zero = semigroup.letters();
  for (Vertex vertex = 0; vertex < cayley.size(); ++vertex) {
    const std::uint32_t r_class = cayley.r_classes.of(vertex);
    cayley.element.push_back(ordered.original[vertex] <= semigroup.size() ? ordered.original[vertex]
                                                                          : kNoVertex);
    cayley.in_ideal.push_back(cayley.r_classes.is_closed(r_class));
    for (const Vertex to : cayley.graph.successors(vertex)) {
      cayley.kinds.push_back(cayley.r_classes.of(to) == r_class ? EdgeKind::Inner : EdgeKind::Transition);
    }
  }
  return cayley;
}

void verify(const CayleyGraph& cayley) {
  cayley.for_each_edge([](Vertex, Letter, Vertex to) { ensure(to != kRoot, "no edge enters the root"); });
  // Left multiplication is well defined only on the right Cayley graph of a semigroup.
  constexpr double kMostProducts = 2e8;
  const bool is_cheap = 1.0 * cayley.size() * cayley.letters() * cayley.letters() <= kMostProducts;
  ensure(!is_cheap || commute(cayley.graph, opposite_cayley_graph(cayley.graph, cayley.tree)),
         "multiplication is associative");
  verify_transition_edges(cayley);
}

}  // namespace mkc
