#pragma once

#include "compiler/passes/2_kr.h"

namespace mkc {

/// Mc ∘ KR(S, A). Its `tree` is the spanning tree T.
struct McGraph : GraphIr {};

/// Unfolds `kr` into its simple paths from the root. Each edge extends a path or falls back onto it.
McGraph mccammond(const KrGraph& kr, Budget& budget);

/// Checks the unique simple path property. IllFormed names a vertex.
void verify(const McGraph& mc);
/// Also checks that it is the expansion of `kr`.
void verify(const McGraph& mc, const KrGraph& kr);

}  // namespace mkc
