#pragma once

#include <functional>
#include <string>
#include <vector>

#include "compiler/analysis/analysis.h"

namespace mkc {

/// A graph as the paper would draw it: parallel edges are one, and the loops of the ideal are left out.
struct Picture {
  struct Arrow {
    Vertex from;
    Vertex to;
    std::size_t label;  ///< Its place in `arrow_labels`.
    EdgeKind kind;
  };

  struct Cell {
    Phrase label;
    bool is_marked;
  };
  using Table = std::vector<std::vector<Cell>>;

  std::string name;
  bool is_sideways = false;                ///< It has no root to hang from.
  std::vector<bool> is_marked;             ///< For each vertex.
  std::function<Phrase(Vertex)> label_of;  ///< Empty for a dot.
  std::vector<Arrow> arrows;
  std::vector<Phrase> arrow_labels;
  std::vector<Table> tables;  ///< If there are any, each vertex is one.
};

Picture picture_of(std::string name, const GraphIr& ir, const Alphabet& alphabet);
/// The loop graphs of all the paths, side by side.
Picture picture_of(const LoopGraphs& graphs, const Alphabet& alphabet);
/// The transition diagram. `analysis` must outlive it.
Picture picture_of(Analysis& analysis);
/// The D-classes of S. Each H-class shows its first elements, and a group is marked.
Picture egg_box_diagram(Analysis& analysis);

}  // namespace mkc
