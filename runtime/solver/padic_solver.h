#pragma once

#include <optional>
#include <vector>

#include "runtime/solver/elimination_plan.h"
#include "runtime/solver/lanes.h"
#include "runtime/solver/random_choices.h"

namespace mkc {

/// A certified solution in integers, for a graph of integer rates without loops. Returns nullopt if a pivot
/// vanishes modulo the prime that was drawn.
std::optional<std::vector<RationalFunction>> solve_padically(const WeightedGraph& rates,
                                                             const EliminationPlan& plan, InstructionSet set,
                                                             RandomChoices& choices, Budget& budget);

/// Throws LimitReached if a long solution would pass a limit. The elimination has at least `entries`.
void foresee_lifting(const WeightedGraph& rates, std::size_t entries, const Budget& budget);

}  // namespace mkc
