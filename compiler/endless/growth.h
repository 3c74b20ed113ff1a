#pragma once

#include "compiler/chain/symbolic_run.h"
#include "runtime/algebra/ball.h"

namespace mkc {

/// How fast the size of a state can grow, and with it a reward. The size is the sum of the counters' absolute
/// values.
struct Growth {
  /// A bound on the mean of the reward's absolute value, at any time up to `time` from a state of that
  /// `size`.
  Ball bound_on_mean(const Rational& size, const Ball& time) const;

  Rational step;           ///< No move adds more to the size.
  Rational fixed_rate;     ///< The moves that add to it come at a rate of at most this,
  Rational rate_for_each;  ///< plus this times the size.
  Rational scale;          ///< The reward is at most this times (1 + size) to the power of `degree`.
  std::int64_t degree = 0;
};

Rational size_of(const Value& state, std::span<const StatePath> counters);

/// Proves such bounds for all the states that `starts` lead to, where the weights are numbers. `prepare` sets
/// the free variables of `reward`. With `is_label`, the reward may be any value, and it is only proved to
/// take finitely many. Absent if that fails.
std::optional<Growth> growth_of(const Program& program, std::span<const StatePath> counters,
                                std::span<const Value> starts, const Code& reward, bool is_label,
                                const std::function<void()>& prepare, SymbolicRun::Query query);

}  // namespace mkc
