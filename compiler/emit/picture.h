#pragma once

#include <string>
#include <vector>

#include "compiler/analysis/pipeline.h"
#include "compiler/emit/output.h"
#include "compiler/emit/phrase.h"

namespace mkc {

/// A graph as the paper would draw it: parallel edges are one, and the loops of the ideal are left out.
struct Picture {
  struct Node {
    std::string label;  ///< Empty for a dot.
    bool is_marked = false;
  };
  struct Arrow {
    Vertex from;
    Vertex to;
    std::string label;
    EdgeKind kind;
  };

  std::string name;
  Script node_script;
  Script arrow_script;
  bool is_sideways = false;  ///< It has no root to hang from.
  std::vector<Node> nodes;
  std::vector<Arrow> arrows;
};

Picture picture_of(std::string name, const GraphIr& ir, const Alphabet& alphabet);
/// The loop graphs of all the paths, side by side.
Picture picture_of(const LoopGraphs& graphs, const Alphabet& alphabet);
/// The transition diagram.
Picture picture_of(Analysis& analysis);

void write_dot(Output& out, const Picture& picture);

}  // namespace mkc
