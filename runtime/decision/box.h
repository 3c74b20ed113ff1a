#pragma once

#include "runtime/decision/box_region.h"
#include "runtime/decision/optimum.h"

namespace mkc {

/// The optimum of `value` over a region, as one item, or the coordinates of its place. They are exact where
/// that is proved to be a corner, or a point of short fractions. Else they are balls that hold the optimum,
/// or every place where it is approached, and are as narrow as asked unless the boxes ran out. Throws
/// NoValue.
std::vector<Place> optimum_in(const ClosedForm& value, const BoxRegion& region, const OptimumGoal& goal);

}  // namespace mkc
