#pragma once

#include "runtime/markov/transient.h"

namespace mkc {

/// A ball that holds 0 becomes exactly 0 if the graph shows that the walk cannot be on its reward at its
/// time. `table` has a row for each start and a column for each of `snapshots`.
void find_exact_zeros(const Problem& problem, std::span<const Snapshot<Ball>> snapshots, Table<Ball>& table);

}  // namespace mkc
