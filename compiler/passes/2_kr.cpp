// Pass 2: the Karnofsky-Rhodes expansion (Rhodes and Schilling, Section 2.3, Definition 2.5).
//
// A vertex of KR(S, A) is a class of words. Two words are in one class if their paths in the Cayley graph
// have the same end and cross the same transition edges.
//
// So KR is a tree of blocks: each is a copy of an R-class, and each transition edge out of a block leads to a
// new one. The pass makes the blocks from the root down.

#include "compiler/passes/2_kr.h"

#include <set>

#include "runtime/support/text.h"

namespace mkc {
namespace {

using EdgeSet = std::set<std::pair<Vertex, Letter>>;

EdgeSet edges_on(const Word& path, const LabelledGraph& graph) {
  EdgeSet edges;
  Vertex at = kRoot;
  for (const Letter letter : path) {
    edges.emplace(at, letter);
    at = graph.target(at, letter);
  }
  return edges;
}

/// Names the block of each vertex by the vertex at which the tree of least words enters it.
std::vector<Vertex> blocks_of(const KrGraph& kr) {
  std::vector<Vertex> block(kr.size(), kRoot);
  for (Vertex vertex = 1; vertex < kr.size(); ++vertex) {
    const Vertex parent = kr.tree.parent[vertex];
    block[vertex] =
        kr.kind(parent, kr.tree.last_letter[vertex]) == EdgeKind::Transition ? vertex : block[parent];
  }
  return block;
}

}  // namespace

KrGraph karnofsky_rhodes(const CayleyGraph& cayley, const std::optional<Word>& only_path, Budget& budget) {
  const Components& classes = cayley.r_classes;
  const EdgeSet wanted = only_path ? edges_on(*only_path, cayley.graph) : EdgeSet();
  LabelledGraph graph(cayley.letters());
  std::vector<Vertex> projection;
  const auto enter_new_block = [&](Vertex element) {
    const Vertex first = graph.size();
    const std::span<const Vertex> members = classes.members(classes.of(element));
    check_size(budget, Limit::Kr, first + members.size(), graph.letters(), [&] {
      return "it was still growing, from a Cayley graph of " + counted(cayley.size(), "vertex", "vertices");
    });
    for (const Vertex member : members) {
      graph.add_vertex();
      projection.push_back(member);
    }
    return first + classes.position(element);
  };
  enter_new_block(kRoot);
  for (Vertex from = 0; from < graph.size(); ++from) {
    const Vertex image = projection[from];
    for (Letter letter = 0; letter < graph.letters(); ++letter) {
      const Vertex to = cayley.graph.target(image, letter);
      if (to == kNoVertex) continue;
      if (cayley.kind(image, letter) == EdgeKind::Inner) {
        graph.set_target(from, letter, from - classes.position(image) + classes.position(to));
      } else if (!only_path || wanted.contains({image, letter})) {
        graph.set_target(from, letter, enter_new_block(to));
      }
    }
  }
  KrGraph kr;
  kr.only_path = only_path;
  finish_expansion(kr, graph, projection, cayley);
  return kr;
}

void verify(const KrGraph& kr) {
  verify_marks(kr);
  const std::vector<Vertex> block = blocks_of(kr);
  kr.for_each_edge([&](Vertex from, Letter letter, Vertex to) {
    const bool is_in_tree = kr.tree.parent[to] == from && kr.tree.last_letter[to] == letter;
    demand(kr.kind(from, letter) == EdgeKind::Inner ? block[from] == block[to] : is_in_tree,
           "in KR, paths that meet must have crossed the same transition edges, and here they have not", from,
           letter);
  });
}

void verify(const KrGraph& kr, const CayleyGraph& cayley) {
  verify_projection(kr, cayley);
  verify(kr);
  std::vector<std::size_t> block_size(kr.size());
  for (const Vertex entry : blocks_of(kr)) ++block_size[entry];
  for (Vertex entry = 0; entry < kr.size(); ++entry) {
    const std::size_t wanted = cayley.r_classes.members(cayley.r_classes.of(kr.projection[entry])).size();
    ensure(block_size[entry] == 0 || block_size[entry] == wanted,
           "paths with the same end and the same transition edges meet");
  }
}

}  // namespace mkc
