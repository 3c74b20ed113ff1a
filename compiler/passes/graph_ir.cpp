#include "compiler/passes/graph_ir.h"

#include <array>

#include "runtime/graph/components.h"
#include "runtime/support/ensure.h"

namespace mkc {

std::string_view name_of(EdgeKind kind) {
  constexpr std::array<std::string_view, 4> kNames{"transition", "inner", "tree", "back"};
  return kNames[static_cast<std::size_t>(kind)];
}

void finish_expansion(GraphIr& expansion, const LabelledGraph& edges, const std::vector<Vertex>& projection,
                      const GraphIr& base) {
  Renumbered ordered = in_shortlex_order(edges);
  expansion.graph = std::move(ordered.graph);
  expansion.tree = ShortlexTree(expansion.graph);
  expansion.zero = base.zero;
  expansion.kinds.reserve(std::size_t{edges.size()} * edges.letters());
  for (const Vertex vertex : ordered.original) {
    const Vertex image = projection[vertex];
    expansion.projection.push_back(image);
    expansion.in_ideal.push_back(base.in_ideal[image]);
    expansion.element.push_back(base.element[image]);
    for (Letter letter = 0; letter < base.letters(); ++letter)
      expansion.kinds.push_back(base.kind(image, letter));
  }
}

void verify_projection(const GraphIr& expansion, const GraphIr& base) {
  ensure(expansion.projection[kRoot] == kRoot, "the root projects to the root");
  for (Vertex from = 0; from < expansion.size(); ++from) {
    const Vertex image = expansion.projection[from];
    ensure(expansion.in_ideal[from] == base.in_ideal[image] && expansion.element[from] == base.element[image],
           "a vertex stands for the same element as its projection");
    for (Letter letter = 0; letter < base.letters(); ++letter) {
      const Vertex to = expansion.graph.target(from, letter);
      const bool is_transition = base.kind(image, letter) == EdgeKind::Transition;
      ensure(to == kNoVertex ? is_transition && expansion.only_path
                             : expansion.projection[to] == base.graph.target(image, letter),
             "each edge projects to the edge with its letter");
      ensure(is_transition == (expansion.kind(from, letter) == EdgeKind::Transition),
             "transition edges project to transition edges");
    }
  }
}

void verify_transition_edges(const GraphIr& ir) {
  LabelledGraph whole = ir.graph;
  for (Vertex from = 0; from < ir.size(); ++from) {
    for (Letter letter = 0; letter < ir.letters(); ++letter) {
      if (whole.target(from, letter) == kNoVertex) whole.set_target(from, letter, from);
    }
  }
  const Components components(whole);
  ir.for_each_edge([&](Vertex from, Letter letter, Vertex to) {
    ensure((ir.kind(from, letter) == EdgeKind::Transition) == (components.of(from) != components.of(to)),
           "the transition edges are those with no way back");
  });
  for (Vertex vertex = 0; vertex < ir.size() && !ir.only_path; ++vertex) {
    ensure(ir.in_ideal[vertex] == components.is_closed(components.of(vertex)),
           "the ideal is what no edge leaves");
  }
}

}  // namespace mkc
