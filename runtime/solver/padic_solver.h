#pragma once

#include <optional>
#include <vector>

#include "runtime/solver/chance.h"
#include "runtime/solver/elimination_plan.h"
#include "runtime/solver/lanes.h"

namespace mkc {

/// A certified solution in integers, for a graph of integer rates without loops. Nothing after bad luck.
std::optional<std::vector<RationalFunction>> solve_padically(const WeightedGraph& rates,
                                                             const EliminationPlan& plan, InstructionSet set,
                                                             Chance& chance, Budget& budget);

}  // namespace mkc
