#pragma once

// Limits and series of closed forms. Each function throws NoValue where it cannot prove its result.

#include "runtime/algebra/domain.h"
#include "runtime/expression/closed_form.h"

namespace mkc {

/// How a function ends: it tends to `value`, or it grows without bound with the sign of `value`.
struct Ending {
  ClosedForm value;
  bool is_infinite = false;
};

/// `others` is where the other variables lie.
Ending ending_of(const ClosedForm& value, const Approach& approach, const Domain& others);

/// The terms of the series about 0 from above that are not 0, up to and including the power `highest`.
std::vector<ClosedForm> series_of(const ClosedForm& value, FactorId variable, std::int64_t highest,
                                  const Domain& others);

}  // namespace mkc
