#pragma once

#include "runtime/markov/problem.h"

namespace mkc {

enum class Prospect : std::uint8_t { Never, Maybe, Surely };

/// Whether the walk from each state stops in a Goal. The graph alone decides that.
std::vector<Prospect> prospects(const WeightedGraph& chain, std::span<const Mark> marks);

/// The chance of that, in one column.
template <class Number>
Table<Number> reach_chances(const Problem& problem, std::span<const Prospect> prospect);

/// The mean of each of `values` in the Goal where the walk stops, or of 0 if it misses that.
template <class Number>
Table<Number> means_at_goal(const Problem& problem, std::span<const Prospect> prospect,
                            std::span<const Sparse<Number>> values);

/// The sum of a reward until the walk stops, or a moment of the time that it takes.
template <class Number>
struct Total {
  /// For a moment it is 1, or the chance from each state of the event on which the moment is taken.
  Sparse<Number> reward;
  std::uint64_t moment = 1;
};

/// The expected value of each of `totals`. The row of a start that may miss the Goal is 0.
template <class Number>
Table<Number> totals_until(const Problem& problem, std::span<const Prospect> prospect,
                           std::vector<Total<Number>> totals);

}  // namespace mkc
