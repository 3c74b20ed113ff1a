#pragma once

#include <optional>

#include "compiler/passes/cayley.h"
#include "runtime/support/budget.h"

namespace mkc {

/// KR(S, A).
struct KrGraph : GraphIr {};

/// Splits each vertex of `cayley` by the transition edges on the way to it. With `only_path`, makes just what
/// that path passes through.
KrGraph karnofsky_rhodes(const CayleyGraph& cayley, const std::optional<Word>& only_path, Budget& budget);

void verify(const KrGraph& kr, const CayleyGraph& cayley);

}  // namespace mkc
