#include "compiler/passes/ir/graph_ir.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "runtime/support/text.h"

namespace mkc {

std::string_view name_of(EdgeKind kind) {
  constexpr std::array<std::string_view, 4> kNames{"transition", "inner", "tree", "back"};
  return kNames[static_cast<std::size_t>(kind)];
}

bool GraphIr::has_left_zero_ideal() const {
  bool stays = !in_ideal[kRoot];
  for_each_edge([&](Vertex from, Letter, Vertex to) { stays &= !in_ideal[from] || to == from; });
  return stays;
}

bool GraphIr::lacks_edges() const {
  for (Vertex from = 0; from < size(); ++from) {
    if (!in_ideal[from] && std::ranges::count(graph.successors(from), kNoVertex) > 0) return true;
  }
  return false;
}

// A path never comes back to a component, so it is simple in KR just if it is in the Cayley graph.
std::optional<std::string> fault_of_path(const GraphIr& ir, const Word& word, const Alphabet& alphabet) {
  std::set<Vertex> seen{kRoot};
  Vertex at = kRoot;
  for (auto letter = word.begin(); letter != word.end(); ++letter) {
    const auto up_to = [&](auto end) { return excerpt(alphabet.spell({word.begin(), end})); };
    if (ir.in_ideal[at])
      return fmt::format("goes on inside the ideal, which it enters at `{}`", up_to(letter));
    at = ir.graph.target(at, *letter);
    if (at == kNoVertex) return fmt::format("leaves the graph, which has no path `{}`", up_to(letter + 1));
    if (!seen.insert(at).second)
      return fmt::format("is not a simple path: `{}` comes back to a vertex that it has met",
                         up_to(letter + 1));
  }
  if (!ir.in_ideal[at]) return "does not reach the ideal";
  return {};
}

Components components_of(const LabelledGraph& graph) {
  std::optional<LabelledGraph> filled;  // With a loop in place of each missing edge.
  for (Vertex from = 0; from < graph.size(); ++from) {
    for (Letter letter = 0; letter < graph.letters(); ++letter) {
      if (graph.target(from, letter) != kNoVertex) continue;
      if (!filled) filled = graph;
      filled->set_target(from, letter, from);
    }
  }
  return Components(filled ? *filled : graph);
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
      const Vertex wanted = base.graph.target(image, letter);
      if (to == kNoVertex && wanted == kNoVertex) continue;
      ensure(to == kNoVertex ? is_transition && expansion.only_path : expansion.projection[to] == wanted,
             "each edge projects to the edge with its letter");
      ensure(is_transition == (expansion.kind(from, letter) == EdgeKind::Transition),
             "transition edges project to transition edges");
    }
  }
}

void verify_marks(const GraphIr& ir) {
  const Components components = components_of(ir.graph);
  ir.for_each_edge([&](Vertex from, Letter letter, Vertex to) {
    const bool is_marked = ir.kind(from, letter) == EdgeKind::Transition;
    demand(is_marked == (components.of(from) != components.of(to)),
           is_marked ? "this edge is marked as a transition edge, but there is a way back"
                     : "this edge has no way back, so it must be marked as a transition edge",
           from, letter);
  });
  for (Vertex vertex = 0; vertex < ir.size(); ++vertex) {
    demand(ir.in_ideal[vertex] == components.is_closed(components.of(vertex)),
           ir.in_ideal[vertex]
               ? "this vertex is marked as in the ideal, but a walk from it can leave for good"
               : "every walk from this vertex can come back, so it must be marked as in the ideal",
           vertex);
  }
  if (!ir.zero) return;
  demand(!ir.in_ideal[kRoot], "with □, the root must lie outside the ideal", kRoot);
  ir.for_each_edge([&](Vertex from, Letter letter, Vertex to) {
    if (ir.in_ideal[from])
      return demand(to == from, "with □, each edge in the ideal must be a loop", from, letter);
    demand(ir.in_ideal[to] == (letter == *ir.zero), "□ must enter the ideal, and no other letter may", from,
           letter);
  });
}

}  // namespace mkc
