#pragma once

// The supremum or the infimum of a closed form over a domain. All of it is proved. What cannot be throws
// NoValue or LimitReached.

#include "runtime/decision/line.h"

namespace mkc {

struct OptimumGoal {
  bool is_greatest = true;
  bool wants_place = false;  ///< Else the value. Only what is wanted is made exact, or accurate.
  bool may_round = false;    ///< Whether a ball will do where an exact value could be had.
  std::int64_t bits = 40;    ///< The accuracy of a ball.
};

/// The optimum along one variable, or the least place where it is reached or approached. `range` cuts the
/// domain down. Absent if the function has a value nowhere there.
std::optional<Place> optimum_along(const ClosedForm& value, const Axis& axis, const Domain& domain,
                                   const std::optional<Stretch>& range, const OptimumGoal& goal);

/// The same for a supremum, where `value` or `line` mentions other variables.
Place supremum_beside_others(const ClosedForm& value, const Axis& axis, const std::optional<Line>& line,
                             const Domain& domain, bool wants_place);

}  // namespace mkc
