#pragma once

// What can be proved of all the steps that remain, once a vector x hardly changes its shape.
//
// Suppose that one step takes x to between a x - e and b x + e, entry by entry. No step lengthens e, so j
// steps take each reading z of x to between a^j z and b^j z, give or take |e| (1 + b + ... + b^(j-1)). With e
// = 0 those are the bounds of Collatz and Wielandt. The excess e takes up the entries that are too small to
// matter.

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <span>

#include "runtime/markov/float_steps.h"

namespace mkc {

struct Trend {
  Ball least;   ///< a, which is exact.
  Ball most;    ///< b, likewise.
  Ball excess;  ///< At least the sum of e for a distribution, and its greatest entry for a function.
};

/// `after` is one step from `now`, with so many `roundings` in each entry. The ratios are about `spread` from
/// their middle.
template <class Real>
Trend trend_of(std::span<const Real> now, std::span<const Real> after, Direction direction, double roundings,
               double spread) {
  constexpr Real kUnit = std::numeric_limits<Real>::epsilon() / 2;
  long double old_total = 0;
  long double new_total = 0;
  for (std::size_t i = 0; i < now.size(); ++i) {
    old_total += now[i];
    new_total += after[i] - now[i];
  }
  const auto ratio = static_cast<Real>(old_total > 0 ? std::max(1 + new_total / old_total, 0x1p-10L) : 0.5L);
  // Four more roundings cover the test itself.
  const Real doubt = static_cast<Real>(std::ceil(roundings / 2) + 2) * 2 * kUnit;
  const Real width = std::max(static_cast<Real>(std::min(spread, 0x1p-10)), doubt + 6 * kUnit);
  Real least = ratio * (1 - width);
  Real most = ratio * (1 + width);
  // The sums of their powers are divided by their distance from 1.
  if (least == 1) least -= kUnit;
  if (most == 1) most += 2 * kUnit;
  Real excess = 0;
  for (std::size_t i = 0; i < now.size(); ++i) {
    const Real own =
        std::max({Real(), after[i] * (1 + doubt) - most * now[i], least * now[i] - after[i] * (1 - doubt)});
    excess = direction == Direction::Forward ? excess + own : std::max(excess, own);
  }
  return {Ball::around(least), Ball::around(most), Ball::around(excess).shifted(1)};
}

/// The steps that remain after the first `taken`, when their whole number N is fixed, or is Poisson in
/// continuous time. Each mean here counts only the outcomes with N at least `taken`, and j is N - `taken`.
class RemainingSteps {
 public:
  static constexpr std::size_t kOrders = 3;

  RemainingSteps(const Rational& mean, Time time, std::int64_t taken);

  /// The mean of j choose `order`.
  const Ball& binomial(std::size_t order) const { return binomials_.at(order); }
  /// The mean of `ratio`^j, that of its sum over all smaller j, that of the sum of those sums, and so on.
  std::array<Ball, kOrders + 1> geometric(const Ball& ratio) const;

 private:
  /// The mean of `ratio`^j.
  Ball mean_power(const Ball& ratio) const;

  Ball mean_;
  bool is_fixed_;
  std::int64_t taken_;
  Ball chance_;  ///< That N is `taken`.
  std::array<Ball, kOrders> binomials_;
};

}  // namespace mkc
