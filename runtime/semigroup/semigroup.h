#pragma once

#include "runtime/graph/labelled_graph.h"

namespace mkc {

/// A finite semigroup S with its generators, as the two Cayley graphs of S^𝟙.
///
/// Vertex 0 is the root 𝟙, which is new even if S has an identity. The elements follow in shortlex order.
struct Semigroup {
  /// `right` is a right Cayley graph in shortlex order.
  static Semigroup from_right(LabelledGraph right);

  Letter letters() const { return right.letters(); }
  /// The number of elements, without 𝟙.
  Vertex size() const { return right.size() - 1; }

  LabelledGraph right;  ///< Edge `a` leads from s to sa.
  LabelledGraph left;   ///< Edge `a` leads from s to as.
  ShortlexTree tree;
  Vertex identity = kNoVertex;  ///< The element that a presentation calls 1, if S holds it.
  Vertex zero = kNoVertex;      ///< The element that a presentation calls 0, if S holds it.
};

/// The Cayley graph on the other side of the one given, which `tree` spans.
LabelledGraph opposite_cayley_graph(const LabelledGraph& graph, const ShortlexTree& tree);

/// Whether the two graphs are the right and left Cayley graphs of one semigroup: a(sb) = (as)b throughout.
bool commute(const LabelledGraph& right, const LabelledGraph& left);

}  // namespace mkc
