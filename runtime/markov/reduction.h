#pragma once

#include "runtime/solver/lumping.h"

namespace mkc {

/// The least chain that shows the same `rewards`, if it is much smaller than `rates`. The rewards are then
/// moved onto its lumps. Exact arithmetic is costly enough to pay for seeking it.
std::optional<Lumping> reduced(const WeightedGraph& rates, std::span<Sparse<RationalFunction>> rewards,
                               Budget& budget);

}  // namespace mkc
