#pragma once

// Conditions on the parameters. Where a side of a comparison has no value, the comparison does not hold.

#include "runtime/decision/line.h"

namespace mkc {

/// A constraint that is met wherever `condition` holds, or if not `holds` wherever it does not. It is met
/// nowhere else if the condition is made of rational functions and square roots.
Constraint constraint_of(const ClosedForm& condition, bool holds = true);

/// 1 or 0 if `condition` is proved to hold on the whole domain, or nowhere on it. Else the plainest condition
/// that is the same there.
ClosedForm decided(const ClosedForm& condition, const Domain& domain);

/// The same, but it only leaves out the comparisons that the domain and the others make needless.
ClosedForm pruned(const ClosedForm& condition, const Domain& domain);

/// The condition that is met by `part`, and by nothing else of `line`. Its ends must be exact.
ClosedForm condition_for(const Line& part, const Axis& axis, const Line& line, const Domain& domain);

/// `condition` with the variable alone on one side of each comparison that mentions it. Throws NoValue.
ClosedForm isolated(const ClosedForm& condition, const Axis& axis, const Domain& domain);

}  // namespace mkc
