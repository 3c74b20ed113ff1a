#pragma once

#include <vector>

#include "runtime/solver/linear_system.h"

namespace mkc {

/// For each closed component, in the order of `components.closed()`, the chance that the walk from `start`
/// ends in it. `Number` is RationalFunction or WideFloat.
template <class Number>
std::vector<Number> absorption(const WeightedGraph& chain, const Components& components, Vertex start,
                               Budget& budget);

}  // namespace mkc
