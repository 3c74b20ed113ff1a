#pragma once

// The questions on an endless chain. An exact answer may be infinite or by cases.
// Floats need numbers. Each function throws NoValue, with the cause, where it has no method.

#include <optional>
#include <span>
#include <vector>

#include "runtime/endless/endless_chain.h"
#include "runtime/expression/closed_form.h"

namespace mkc {

/// The answer is proved not to be a number, so no estimate should be sought.
struct Diverges : NoValue {
  using NoValue::NoValue;
};

/// A float, or with no ball an infinity of that sign.
struct FloatOrInfinite {
  std::optional<Ball> ball;
  int infinite = 0;
};

/// The condition under which the walk has a stationary distribution: each tail that it can stay in drifts
/// back.
ClosedForm stability(const EndlessProblem& problem);

// The domain of these must lie where that holds.

std::vector<ClosedForm> exact_long_run(const EndlessProblem& problem, std::span<const EndlessReward> rewards);
std::vector<Ball> rounded_long_run(const EndlessProblem& problem, std::span<const EndlessReward> rewards);

/// The stationary probability of each phase of each tail on the level `level`, which may be a formula in a
/// field that has more variables.
std::vector<std::vector<ClosedForm>> masses_on_level(const EndlessProblem& problem, const ClosedForm& level);

// These assume nothing.

/// What is asked of a walk until it stops.
struct EndlessQuestion {
  enum class Kind : std::uint8_t {
    Reach,       ///< The chance that it stops in a Goal.
    Moment,      ///< Of the time until then. It is infinite unless that is certain.
    Total,       ///< Of the reward until then, likewise.
    ForEver,     ///< The total of the reward over all time.
    Transform,   ///< At `point`.
    Discounted,  ///< The reward, at `point`.
  };

  Kind kind;
  EndlessReward reward;
  std::uint64_t order = 1;  ///< Of a moment.
  RationalFunction point;   ///< As in the questions `transform` and `discounted`.
};

ClosedForm exact_answer(const EndlessProblem& problem, const EndlessQuestion& question);
FloatOrInfinite rounded_answer(const EndlessProblem& problem, const EndlessQuestion& question);

}  // namespace mkc
