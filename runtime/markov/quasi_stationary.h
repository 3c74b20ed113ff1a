#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runtime/markov/problem.h"

namespace mkc {

/// How a walk behaves that has not stopped for a long time. T is the time at which it stops.
struct QuasiStationary {
  /// The limit of -log Pr(T > t)/t, or in discrete time that of Pr(T > t)^(1/t). There, 1 less it is as
  /// accurate as the precision asks.
  Ball decay;
  /// The limits of the means of the rewards, given T > t. Absent if no one class is proved to be the slowest
  /// to leave, or in discrete time if that class is periodic.
  std::optional<std::vector<Ball>> means;
};

/// For the walk from the one start of `problem`, which must be sure to stop, and whose weights are numbers.
/// Absent if T is bounded.
std::optional<QuasiStationary> quasi_stationary(const Problem& problem,
                                                std::span<const Sparse<Ball>> rewards);

}  // namespace mkc
