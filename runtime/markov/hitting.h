#pragma once

#include "runtime/markov/problem.h"

namespace mkc {

enum class Prospect : std::uint8_t { Never, Maybe, Surely };

/// Whether the walk from each state stops in a Goal. The graph alone decides that.
std::vector<Prospect> prospects(const WeightedGraph& chain, std::span<const Mark> marks);

/// The chance of that, from each start.
template <class Number>
std::vector<Number> reach_chances(const Problem& problem, std::span<const Prospect> prospect);

/// The expected total of each of `rewards` until the walk stops, and then each of the `moments` of the time
/// that it takes. The row of a start that may miss the Goal is 0.
template <class Number>
Table<Number> totals_until(const Problem& problem, std::span<const Prospect> prospect,
                           std::span<const Sparse<Number>> rewards, std::span<const std::uint64_t> moments);

}  // namespace mkc
