#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/algebra/ball.h"

namespace mkc {

/// Proven bounds on the errors of the distances that distance.cpp finds in doubles.
class DistanceErrors {
 public:
  explicit DistanceErrors(std::span<const Ball> stationary);

  /// An absolute bound at one time, which holds for steps and for squarings. It may be infinite.
  double at(std::uint64_t time) const;

  /// Widens the distances from the worst start at the times 0, 1, ... until they hold the true ones.
  void widen(std::vector<Ball>& distances) const;

 private:
  double defect_;  ///< What one step may add to the error, relative to the norm of what it steps.
};

}  // namespace mkc
