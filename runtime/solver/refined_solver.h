#pragma once

#include <optional>
#include <vector>

#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// A certified solution of the balance equations of a strongly connected graph of numbers, without
/// elimination. Absent if a rate is negative, if the iteration does not converge, or if the ratio of the
/// masses of two neighbours has more than about `most_bits`, in its two parts together.
std::optional<std::vector<RationalFunction>> solve_by_refinement(const WeightedGraph& rates,
                                                                 std::uint64_t most_bits, Budget& budget);

}  // namespace mkc
