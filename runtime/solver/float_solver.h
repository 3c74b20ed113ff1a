#pragma once

#include <span>
#include <vector>

#include "runtime/solver/elimination_plan.h"

namespace mkc {

/// The solution with sum 1, for rates that are positive numbers. See `balance_in_floats` for `among`.
std::vector<double> solve_in_floats(const WeightedGraph& rates, const EliminationPlan& plan, Budget& budget,
                                    std::span<const Vertex> among = {});

}  // namespace mkc
