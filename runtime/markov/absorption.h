#pragma once

#include <cstdint>
#include <vector>

#include "runtime/graph/components.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

inline constexpr std::uint32_t kUndecided = UINT32_MAX;

/// For each component, the place among the closed ones of the only one that it reaches, or else kUndecided.
std::vector<std::uint32_t> fates(const WeightedGraph& chain, const Components& components);

/// For each closed component, in the order of `components.closed()`, the chance that the walk from `start`
/// ends in it. It is one sweep with no reduction and no test, as suits a Cayley graph on the way to Psi.
std::vector<RationalFunction> absorption(const WeightedGraph& chain, const Components& components,
                                         Vertex start, Budget& budget);

}  // namespace mkc
