#pragma once

#include <functional>
#include <span>

#include "runtime/markov/problem.h"

namespace mkc {

/// Finds means of rewards. `origins[j]` is the column that reward j stands for.
using MeansOfRewards =
    std::function<Table<Ball>(std::span<const Sparse<Ball>> rewards, std::span<const std::size_t> origins)>;

/// A mean near 1 is known best as 1 less the mean of 1 less its reward. That sharpens such entries of
/// `table`, where more bits would cost too much. Column j holds means of `rewards[j]`, over `states`. Without
/// those it does nothing.
void sharpen_near_one(Table<Ball>& table, std::span<const Sparse<Ball>> rewards,
                      std::span<const Vertex> states, Precision precision, Budget& budget,
                      const MeansOfRewards& solve);

}  // namespace mkc
