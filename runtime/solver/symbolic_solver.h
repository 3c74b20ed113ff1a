#pragma once

#include <optional>
#include <vector>

#include "runtime/solver/elimination_plan.h"

namespace mkc {

/// The solution in which the plan's root has mass 1, by elimination on the rational functions themselves.
std::vector<RationalFunction> solve_symbolically(const WeightedGraph& rates, const EliminationPlan& plan,
                                                 Budget& budget);

/// The solution in which vertex 0 has mass 1, if each edge carries as much flow as its reverse.
std::optional<std::vector<RationalFunction>> solve_reversible(const WeightedGraph& rates, Budget& budget);

}  // namespace mkc
