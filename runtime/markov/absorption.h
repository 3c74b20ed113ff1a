#pragma once

#include <vector>

#include "runtime/solver/linear_system.h"

namespace mkc {

inline constexpr std::uint32_t kUndecided = UINT32_MAX;

/// For each component, the place among the closed ones of the only one that it reaches, or else kUndecided.
std::vector<std::uint32_t> fates(const WeightedGraph& chain, const Components& components);

/// For each closed component, in the order of `components.closed()`, the chance that the walk from `start`
/// ends in it. `Number` is RationalFunction or WideFloat.
template <class Number>
std::vector<Number> absorption(const WeightedGraph& chain, const Components& components, Vertex start,
                               Budget& budget);

}  // namespace mkc
