#pragma once

#include "compiler/passes/graph_ir.h"
#include "runtime/graph/components.h"
#include "runtime/semigroup/semigroup.h"

namespace mkc {

/// RCay(S, A).
struct CayleyGraph : GraphIr {
  Components r_classes;
};

/// The right Cayley graph of S, or with `adjoin_zero` that of S ∪ {□}.
CayleyGraph right_cayley(const Semigroup& semigroup, bool adjoin_zero);

void verify(const CayleyGraph& cayley);

}  // namespace mkc
