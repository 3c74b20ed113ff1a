#pragma once

#include "runtime/solver/lumping.h"
#include "runtime/solver/wide_float.h"

namespace mkc {

/// The least chain that shows the same `rewards`, if it is much smaller than `rates`. The rewards are then
/// moved onto its lumps. Exact arithmetic is costly enough to pay for seeking it.
std::optional<Lumping> reduced(const WeightedGraph& rates, std::span<Sparse<RationalFunction>> rewards,
                               Budget& budget);

/// In floats, that is worth seeking only for a graph that is too large to eliminate at once, and yet small
/// next to the cost of a stubborn iteration.
std::optional<Lumping> reduced(const WeightedGraph& rates, std::span<Sparse<WideFloat>> rewards,
                               Budget& budget);

}  // namespace mkc
