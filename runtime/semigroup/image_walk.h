#pragma once

#include <vector>

#include "runtime/graph/labelled_graph.h"

namespace mkc {

/// The images of all the states under the words. A word and its reverse are equally likely, so this walk is
/// down to one state by each time with the same chance, and on the same state, as the product of the letters
/// is a constant map. That is coupling from the past (Propp and Wilson, 1996).
struct ImageWalk {
  /// Edge a leads from a set to its image under a, and the root has all the states. A single state is not
  /// left.
  LabelledGraph graph;
  std::vector<Vertex> state_of;  ///< The state of each set that has just one, and else kNoVertex.
  bool has_single_state = false;
};

ImageWalk image_walk(const LabelledGraph& action, Budget& budget);

}  // namespace mkc
