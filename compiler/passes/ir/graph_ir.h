#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/passes/ir/pass.h"
#include "compiler/program/alphabet.h"
#include "runtime/graph/components.h"

namespace mkc {

/// An edge that is no transition edge is Inner in the Cayley graph and in KR, and Tree or Back in Mc.
enum class EdgeKind : std::uint8_t { Transition, Inner, Tree, Back };

std::string_view name_of(EdgeKind kind);

/// What the Cayley graph and its two expansions have in common: a rooted graph in shortlex order. One
/// that a person wrote may lack edges, and may have edges into its root.
struct GraphIr {
  Vertex size() const { return graph.size(); }
  Letter letters() const { return graph.letters(); }
  EdgeKind kind(Vertex from, Letter letter) const { return kinds[std::size_t{from} * letters() + letter]; }

  /// Calls `visit(from, letter, to)` for each edge, by source and then letter.
  template <class Visit>
  void for_each_edge(const Visit& visit) const {
    for (Vertex from = 0; from < size(); ++from) {
      for (Letter letter = 0; letter < letters(); ++letter) {
        if (const Vertex to = graph.target(from, letter); to != kNoVertex) visit(from, letter, to);
      }
    }
  }

  /// Whether the walk comes to rest on entering the ideal. If not, the loop graphs need □.
  bool has_left_zero_ideal() const;
  /// Whether some vertex outside the ideal has no edge for some letter.
  bool lacks_edges() const;

  LabelledGraph graph;
  ShortlexTree tree;
  std::vector<EdgeKind> kinds;
  std::vector<bool> in_ideal;
  /// The element of S^𝟙 that each vertex stands for, or kNoVertex for the adjoined zero.
  std::vector<Vertex> element;
  /// The vertex of the graph before that each vertex projects to. Empty for the Cayley graph.
  std::vector<Vertex> projection;
  /// The letter □, which is the last, if it is adjoined.
  std::optional<Letter> zero;
  /// If set, the only transition edges are those on this path.
  std::optional<Word> only_path;
};

/// Makes `expansion` from its edges and their projection onto `base`, in any order of vertices. Transition
/// edges are those of `base`, and the rest get the kinds of `base` too.
void finish_expansion(GraphIr& expansion, const LabelledGraph& edges, const std::vector<Vertex>& projection,
                      const GraphIr& base);

/// Why `word` is no simple path that ends on first entering the ideal, such as "does not reach the ideal".
/// Returns nullopt if it is one.
std::optional<std::string> fault_of_path(const GraphIr& ir, const Word& word, const Alphabet& alphabet);

/// The strongly connected components of a graph that may lack edges.
Components components_of(const LabelledGraph& graph);

/// Checks that `expansion` projects onto `base`, edge by edge.
void verify_projection(const GraphIr& expansion, const GraphIr& base);

/// Checks the marks on transition edges and on the ideal, and the edges of □. IllFormed names a vertex.
void verify_marks(const GraphIr& ir);

}  // namespace mkc
