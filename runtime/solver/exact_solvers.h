#pragma once

// The exact methods for the balance equations that take a whole graph in one call.

#include <optional>
#include <vector>

#include "runtime/solver/elimination_plan.h"
#include "runtime/solver/lanes.h"
#include "runtime/solver/random_choices.h"
#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// The solution in which the plan's root has mass 1, by elimination on the rational functions themselves.
std::vector<RationalFunction> solve_symbolically(const WeightedGraph& rates, const EliminationPlan& plan,
                                                 Budget& budget);

/// The solution in which vertex 0 has mass 1, if each edge carries as much flow as its reverse.
std::optional<std::vector<RationalFunction>> solve_reversible(const WeightedGraph& rates, Budget& budget);

/// A certified solution of the balance equations of a strongly connected graph, if its masses are products of
/// powers of the rates, of their sums and of sums of parameters. It needs no elimination.
std::optional<std::vector<RationalFunction>> solve_product_form(const WeightedGraph& rates, Budget& budget);

/// A certified solution of the balance equations of a strongly connected graph of numbers, without
/// elimination. Absent if a rate is negative, if the iteration does not converge, or if the ratio of the
/// masses of two neighbours has more than about `most_bits`, in its two parts together.
std::optional<std::vector<RationalFunction>> solve_by_refinement(const WeightedGraph& rates,
                                                                 std::uint64_t most_bits, Budget& budget);

/// A certified solution in integers, for a graph of integer rates without loops. Returns nullopt if a pivot
/// vanishes modulo the prime that was drawn.
std::optional<std::vector<RationalFunction>> solve_padically(const WeightedGraph& rates,
                                                             const EliminationPlan& plan, InstructionSet set,
                                                             RandomChoices& choices, Budget& budget);

/// Throws LimitReached if a long solution would pass a limit. The elimination has at least `entries`.
void foresee_lifting(const WeightedGraph& rates, std::size_t entries, const Budget& budget);

}  // namespace mkc
