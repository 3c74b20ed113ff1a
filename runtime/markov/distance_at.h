#pragma once

#include <functional>
#include <span>

#include "runtime/markov/problem.h"

namespace mkc {

/// How the law at one time is compared with the stationary distribution pi.
enum class Gauge : std::uint8_t {
  TotalVariation,
  Separation,  ///< The greatest 1 - P(x, y)/pi(y), over the states y with pi(y) > 0.
};

// Both are from the worst start. The starts of `problem` are all its states, its weights are numbers, and its
// walk never stops.

/// After a whole number of steps, or at the time 0.
Rational distance_at(const Problem& problem, Gauge gauge, const Rational& time,
                     std::span<const Rational> stationary);

/// `stationary` gives the masses, of which those of transient states are exactly 0.
Ball distance_at(const Problem& problem, Gauge gauge, const Rational& time,
                 const std::function<std::vector<Ball>(Precision)>& stationary);

}  // namespace mkc
