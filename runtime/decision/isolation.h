#pragma once

// The zeros of a smooth function of one variable, by enclosures of it and of its derivatives.

#include "runtime/decision/line.h"

namespace mkc {

/// The sign of `value` at `place`. Absent if it has no real value there.
std::optional<int> sign_at(const ClosedForm& value, const Axis& axis, const Place& place);

/// A number beyond which a sum of exponentials, powers and waves has no zero.
Rational last_zero_bound(const ClosedForm& value, const Axis& axis);

/// All the zeros strictly between two places, where `value` must be smooth.
std::vector<Place> isolated_zeros(const ClosedForm& value, const Axis& axis, const Place& low,
                                  const Place& high);

}  // namespace mkc
