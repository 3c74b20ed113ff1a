// Pass 3: the McCammond expansion (Rhodes and Schilling, Section 2.4, Definitions 2.7 and 2.8).
//
// A vertex of Mc is a simple path from the root of KR. An edge of KR out of that path's end either makes the
// path one longer, or leads to a vertex that is on it already and cuts it back to there. So exactly one
// simple path leads to each vertex of Mc, and these paths form a spanning tree.
//
// A depth-first search that forgets each vertex as it backs out of it meets every simple path once. An edge
// to a vertex on the current path, the last one included, is a back edge.

#include "compiler/passes/3_mc.h"

#include "runtime/support/text.h"

namespace mkc {
namespace {

/// The tree in preorder, so that the vertices below each one form an interval.
struct Preorder {
  explicit Preorder(const McGraph& mc)
      : below(mc.size(), 1), entry(mc.size(), 0), vertices(mc.size(), kRoot) {
    for (Vertex vertex = mc.size(); vertex-- > 1;) below[mc.tree.parent[vertex]] += below[vertex];
    std::vector<std::uint32_t> used(mc.size(), 1);
    for (Vertex vertex = 1; vertex < mc.size(); ++vertex) {
      const Vertex parent = mc.tree.parent[vertex];
      entry[vertex] = entry[parent] + used[parent];
      used[parent] += below[vertex];
      vertices[entry[vertex]] = vertex;
    }
  }

  std::uint32_t exit(Vertex vertex) const { return entry[vertex] + below[vertex]; }

  std::vector<std::uint32_t> below;
  std::vector<std::uint32_t> entry;
  std::vector<Vertex> vertices;
};

void verify_unique_simple_paths(const McGraph& mc, const Preorder& order) {
  verify_marks(mc);
  mc.for_each_edge([&](Vertex from, Letter letter, Vertex to) {
    const bool is_in_tree = mc.tree.parent[to] == from && mc.tree.last_letter[to] == letter;
    const bool falls_back = order.entry[to] <= order.entry[from] && order.entry[from] < order.exit(to);
    demand(is_in_tree || falls_back, "this edge makes a second simple path to its target, which Mc never has",
           from, letter);
    demand(falls_back == (mc.kind(from, letter) == EdgeKind::Back),
           falls_back ? "this edge falls back onto its own path, so it must be marked as a back edge"
                      : "this edge is marked as a back edge, but it extends its path",
           from, letter);
  });
}

}  // namespace

McGraph mccammond(const KrGraph& kr, Budget& budget) {
  struct Step {
    Vertex vertex;
    Letter next_letter;
    bool is_wanted;  ///< Whether the path so far starts `only_path`.
  };
  LabelledGraph graph(kr.letters(), 1);
  std::vector<Vertex> projection{kRoot};
  std::vector<Vertex> on_path(kr.size(), kNoVertex);
  on_path[kRoot] = kRoot;
  std::vector<Step> path{{kRoot, 0, true}};
  while (!path.empty()) {
    const auto [from, letter, is_wanted] = path.back();
    const Vertex image = projection[from];
    if (letter == kr.letters()) {
      on_path[image] = kNoVertex;
      path.pop_back();
      continue;
    }
    ++path.back().next_letter;
    const std::size_t length = path.size() - 1;
    const bool stays_wanted =
        !kr.only_path || (is_wanted && length < kr.only_path->size() && (*kr.only_path)[length] == letter);
    if (!stays_wanted && kr.kind(image, letter) == EdgeKind::Transition) continue;
    const Vertex next = kr.graph.target(image, letter);
    if (next == kNoVertex) continue;
    if (on_path[next] == kNoVertex) {
      check_size(budget, Limit::Mc, graph.size() + 1, graph.letters(), [&] {
        return "it was still growing, from a Karnofsky-Rhodes expansion of " +
               counted(kr.size(), "vertex", "vertices");
      });
      on_path[next] = graph.add_vertex();
      projection.push_back(next);
      path.push_back({on_path[next], 0, stays_wanted});
    }
    graph.set_target(from, letter, on_path[next]);
  }
  McGraph mc;
  mc.only_path = kr.only_path;
  finish_expansion(mc, graph, projection, kr);
  mc.for_each_edge([&](Vertex from, Letter letter, Vertex to) {
    EdgeKind& kind = mc.kinds[std::size_t{from} * mc.letters() + letter];
    if (kind == EdgeKind::Inner) kind = to > from ? EdgeKind::Tree : EdgeKind::Back;
  });
  return mc;
}

void verify(const McGraph& mc) {
  verify_unique_simple_paths(mc, Preorder(mc));
}

void verify(const McGraph& mc, const KrGraph& kr) {
  verify_projection(mc, kr);
  const Preorder order(mc);
  verify_unique_simple_paths(mc, order);
  std::vector<std::uint32_t> taken_until(kr.size(), 0);
  for (const Vertex vertex : order.vertices) {
    ensure(taken_until[mc.projection[vertex]] <= order.entry[vertex],
           "each vertex of Mc is a simple path of KR");
    taken_until[mc.projection[vertex]] = order.exit(vertex);
  }
}

}  // namespace mkc
