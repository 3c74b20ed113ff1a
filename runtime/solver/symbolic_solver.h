#pragma once

#include <vector>

#include "runtime/solver/elimination_plan.h"

namespace mkc {

/// The solution in which the plan's root has mass 1, by elimination on the rational functions themselves.
std::vector<RationalFunction> solve_symbolically(const WeightedGraph& rates, const EliminationPlan& plan,
                                                 Budget& budget);

}  // namespace mkc
