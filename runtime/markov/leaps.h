#pragma once

// Leaps over many steps of a stiff chain at once.
//
// With m steps on average, the mixture of the powers of P is exp(m (P - 1)), which is the sum of c_k T_k(P)
// over Chebyshev's polynomials (Tal-Ezer and Kosloff, 1984). Here c_k is the chance that a fair walk with m
// jumps on average ends k from its start, so about 7 sqrt(m) terms are enough. But T_k(P) may grow, and
// nothing is proved in advance. Whatever vectors were computed, their sum nearly solves the chain's
// differential equation, and what it misses by is known from their sizes. No step lengthens an error, so that
// adds up to a bound. The bound is absolute, which is of no use for a rare event.

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "runtime/markov/sliced_steps.h"

namespace mkc {

struct LeapProblem {
  SlicedSteps<NativeSteps<double>>& steps;  ///< Its vector is lost.
  Direction direction;
  const Sparse<double>& first;
  std::vector<const Sparse<double>*> readers;
  std::vector<Rational> means;  ///< Numbers of steps, in rising order.
  double roundings;             ///< In an entry of one step.
  double error;                 ///< What the roundings may add up to.
  std::function<void()> pay_for_step;
};

/// What is known at one of the times.
struct Landing {
  double error = 0;  ///< Of the vector, which is not yet in the balls.
  /// For each reader, its dot product, and the sum of that over the steps.
  std::vector<std::array<Ball, 2>> sums;
};

/// Absent if leaps that are long enough to gain anything would pass the error.
std::optional<std::vector<Landing>> by_leaps(const LeapProblem& problem);

}  // namespace mkc
