#pragma once

#include <optional>

#include "compiler/passes/1_cayley.h"
#include "runtime/support/budget.h"

namespace mkc {

/// KR(S, A).
struct KrGraph : GraphIr {};

/// Splits each vertex of `cayley` by the transition edges on the way to it. With `only_path`, makes just what
/// that path passes through.
KrGraph karnofsky_rhodes(const CayleyGraph& cayley, const std::optional<Word>& only_path, Budget& budget);

/// Checks that its strongly connected components form a tree. IllFormed names a vertex.
void verify(const KrGraph& kr);
/// Also checks that it is the expansion of `cayley`.
void verify(const KrGraph& kr, const CayleyGraph& cayley);

}  // namespace mkc
