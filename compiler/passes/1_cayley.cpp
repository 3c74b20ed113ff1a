// Pass 1: the right Cayley graph (Rhodes and Schilling, Section 2.2, Definitions 2.3 and 2.4).
//
// S is a finite semigroup with the generators A, and S^𝟙 is S with a new identity 𝟙. RCay(S, A) has a vertex
// for each element of S^𝟙, with 𝟙 as its root, and the edge with the letter a leads from s to sa. Its
// strongly connected components are the R-classes. An edge from one of them to another is a transition edge.
//
// The components that no edge leaves make up the minimal ideal K(S). Where that is not left zero, a zero □ is
// adjoined as one more letter (Section 2.5, Theorem 2.10).

#include "compiler/passes/1_cayley.h"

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

/// `element_of` gives the element that each vertex of `graph` stands for.
CayleyGraph mark(const LabelledGraph& graph, bool adjoin_zero, const auto& element_of) {
  Renumbered ordered = adjoin_zero ? in_shortlex_order(with_zero(graph)) : in_shortlex_order(graph);
  CayleyGraph cayley;
  cayley.graph = std::move(ordered.graph);
  cayley.tree = ShortlexTree(cayley.graph);
  cayley.r_classes = components_of(cayley.graph);
  if (adjoin_zero) cayley.zero = graph.letters();
  for (Vertex vertex = 0; vertex < cayley.size(); ++vertex) {
    const std::uint32_t r_class = cayley.r_classes.of(vertex);
    const Vertex original = ordered.original[vertex];
    cayley.element.push_back(original < graph.size() ? element_of(original) : kNoVertex);
    cayley.in_ideal.push_back(cayley.r_classes.is_closed(r_class));
    for (const Vertex to : cayley.graph.successors(vertex)) {
      const bool leaves = to != kNoVertex && cayley.r_classes.of(to) != r_class;
      cayley.kinds.push_back(leaves ? EdgeKind::Transition : EdgeKind::Inner);
    }
  }
  return cayley;
}

}  // namespace

CayleyGraph right_cayley(const Semigroup& semigroup, bool adjoin_zero) {
  return mark(semigroup.right, adjoin_zero, [](Vertex vertex) { return vertex; });
}

CayleyGraph marked(const GraphIr& graph, bool adjoin_zero) {
  // Before □, a walk ended in the ideal. It now goes on there, and must not be lost at a missing edge.
  LabelledGraph edges = graph.graph;
  for (Vertex vertex = 0; adjoin_zero && vertex < edges.size(); ++vertex) {
    for (Letter letter = 0; graph.in_ideal[vertex] && letter < edges.letters(); ++letter) {
      if (edges.target(vertex, letter) == kNoVertex) edges.set_target(vertex, letter, vertex);
    }
  }
  CayleyGraph cayley = mark(edges, adjoin_zero, [&](Vertex vertex) { return graph.element[vertex]; });
  if (graph.zero) cayley.zero = graph.zero;
  return cayley;
}

void verify(const CayleyGraph& cayley) {
  verify_marks(cayley);
}

void verify(const CayleyGraph& cayley, const Semigroup& semigroup) {
  ensure(cayley.size() == semigroup.right.size() + (cayley.zero ? 1 : 0), "each element is a vertex");
  cayley.for_each_edge([](Vertex, Letter, Vertex to) { ensure(to != kRoot, "no edge enters the root"); });
  // Left multiplication is well defined only on the right Cayley graph of a semigroup.
  constexpr double kMostProducts = 2e8;
  const bool is_cheap = 1.0 * cayley.size() * cayley.letters() * cayley.letters() <= kMostProducts;
  ensure(!is_cheap || commute(cayley.graph, opposite_cayley_graph(cayley.graph, cayley.tree)),
         "multiplication is associative");
  verify(cayley);
}

}  // namespace mkc
