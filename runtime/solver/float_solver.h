#pragma once

#include <vector>

#include "runtime/solver/elimination_plan.h"

namespace mkc {

/// The solution with sum 1, for rates that are positive numbers.
std::vector<double> solve_in_floats(const WeightedGraph& rates, const EliminationPlan& plan, Budget& budget);

}  // namespace mkc
