#pragma once

#include <optional>
#include <span>

#include "runtime/solver/lumping.h"

namespace mkc {

/// Leaves one entry for each vertex, in increasing order.
template <class Number>
void merge_repeats(Sparse<Number>& vector);

/// The least chain that shows the same `rewards`, if it is much smaller than `rates`. The rewards are then
/// moved onto its lumps. Equal balls may stand for different numbers, but the result lies between those for
/// their ends, which are equal too.
template <class Number>
std::optional<Lumping> bisimulation_for(const WeightedGraph& rates, std::span<Sparse<Number>> rewards,
                                        Budget& budget);

}  // namespace mkc
