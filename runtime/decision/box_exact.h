#pragma once

// Proofs that a point with rational coordinates is the optimum.

#include "runtime/decision/box_probe.h"

namespace mkc {

/// What a search by boxes has shown.
struct BoxFindings {
  Box hull;                          ///< It holds every place where the supremum is approached.
  Ball floor;                        ///< The supremum is at least this.
  std::vector<Coordinates> guesses;  ///< Points that may be near such a place.
};

/// A corner from which the function falls along every edge, throughout `hull`. So it is the only optimum.
std::optional<Coordinates> falling_corner(const BoxProbe& probe, const Box& hull);

/// A point of short fractions at which signs prove a rational function to be greatest. With `wants_least`,
/// it is the first such point in the order of a dictionary.
std::optional<Coordinates> plain_optimum(const BoxProbe& probe, const BoxFindings& found, bool wants_least);

}  // namespace mkc
