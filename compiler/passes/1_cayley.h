#pragma once

#include "compiler/passes/ir/graph_ir.h"
#include "runtime/semigroup/semigroup.h"

namespace mkc {

/// RCay(S, A), or any other rooted graph with its transition edges and its ideal marked.
struct CayleyGraph : GraphIr {
  Components r_classes;
};

/// The right Cayley graph of S, or with `adjoin_zero` that of S ∪ {□}.
CayleyGraph right_cayley(const Semigroup& semigroup, bool adjoin_zero);

/// The same for any rooted graph, whose own marks are ignored.
CayleyGraph marked(const GraphIr& graph, bool adjoin_zero);

/// Checks what the later passes rely on. IllFormed names a vertex.
void verify(const CayleyGraph& cayley);
/// Also checks that it is the Cayley graph of a semigroup.
void verify(const CayleyGraph& cayley, const Semigroup& semigroup);

}  // namespace mkc
