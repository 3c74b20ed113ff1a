#pragma once

#include "runtime/markov/problem.h"

namespace mkc {

/// The value of `snapshot` from each state of `chain`, by a power or the exponential of its matrix, in balls
/// of so many bits.
std::vector<Ball> means_by_squaring(const WeightedGraph& chain, Time time, const Snapshot<Ball>& snapshot,
                                    std::int64_t bits);

}  // namespace mkc
