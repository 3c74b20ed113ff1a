#pragma once

#include <span>
#include <string>
#include <vector>

#include "compiler/passes/3_mc.h"

namespace mkc {

/// A loop at a vertex v: it follows the tree from v down to `last`, and comes back by `letter`.
struct Loop {
  Vertex last;
  Letter letter;
};

/// A simple path that ends on first entering the ideal.
struct IdealPath {
  Vertex end;
  Vertex element;  ///< Of S^𝟙: where it ends, or with □, where it was just before.
};

/// Pict(Mc, p) for each such path p. A vertex has the same loops in every loop graph, so they share one tree.
struct LoopGraphs {
  std::span<const Loop> loops_at(Vertex vertex) const {
    return {loops.data() + first_loop[vertex], loops.data() + first_loop[vertex + 1]};
  }

  ShortlexTree tree;
  std::vector<bool> is_transition;  ///< Of the edge into each vertex.
  std::vector<std::size_t> first_loop;
  std::vector<Loop> loops;
  std::vector<IdealPath> paths;  ///< In shortlex order.
  std::optional<Letter> zero;
  /// What a file calls the vertices. Their words may then be alike, since a person may draw loops apart.
  std::vector<std::string> names;
};

LoopGraphs pict(const McGraph& mc);

/// Keeps only the paths with this word, and the loops that they carry.
void keep_only(LoopGraphs& graphs, const Word& word);

/// Checks that no loop is there twice, and that none has a transition edge or □. IllFormed names a loop.
void verify_loops(const LoopGraphs& graphs);
/// Checks that □, if it is a letter, ends each path and nothing follows it. IllFormed names a path.
void verify_paths(const LoopGraphs& graphs);
/// Checks that they are the loop graphs of `mc`.
void verify(const LoopGraphs& graphs, const McGraph& mc);

/// One loop graph with nothing shared. The straight line comes first.
struct LoopGraph {
  struct Edge {
    Vertex from;
    Letter letter;
    Vertex to;
    EdgeKind kind;
  };
  std::vector<Vertex> original;  ///< The vertex of the tree that each one is a copy of.
  std::vector<Edge> edges;       ///< By source and then letter.
  Vertex end = 0;                ///< Of the straight line.
};

/// The vertices of the tree after `top`, down to `bottom`.
std::vector<Vertex> descent(const ShortlexTree& tree, Vertex top, Vertex bottom);

/// Throws if listing each straight line and each loop, with the words of their vertices, is past the limit on
/// steps.
void check_listable(const LoopGraphs& graphs, const Budget& budget);

/// Throws if the drawings of all the paths together would pass the limit on Mc.
void check_drawable(const LoopGraphs& graphs, const Budget& budget);

LoopGraph draw_out(const LoopGraphs& graphs, const IdealPath& path);

}  // namespace mkc
