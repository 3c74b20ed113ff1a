#pragma once

#include <span>

#include "runtime/markov/problem.h"

namespace mkc {

/// The chain in which the walk of `problem` stays where it stops.
WeightedGraph stopped_chain(const Problem& problem);

/// Charges the work of so many `steps`, of `each` operations.
void pay_for_steps(const Problem& problem, double steps, double each);

/// Exactly, for discrete time or the time 0. The results have passed the final test.
Table<RationalFunction> means_at(const Problem& problem,
                                 std::span<const Snapshot<RationalFunction>> snapshots);

/// In floats. In continuous time, the chain is uniformised.
Table<Ball> means_at(const Problem& problem, std::span<const Snapshot<Ball>> snapshots);

/// The mean of each of `rewards` after the first move. A state with no edge stays as it is.
template <class Number>
Table<Number> means_after_jump(const Problem& problem, std::span<const Sparse<Number>> rewards);

}  // namespace mkc
