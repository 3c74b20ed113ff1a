#pragma once

#include <optional>
#include <span>

#include "runtime/sequence/fitting.h"

namespace mkc {

/// How many steps a sequence has taken at the size n. It is an integer at each of its sizes.
RationalFunction steps_at_size(const Notation& notation, const Sequence& sequence);

/// The shapes that are rational in n and in `known`, if there is one, with the fewest unknowns first.
std::vector<ClosedShape> closed_shapes(std::optional<PartId> known, int most_degree, int most_power);

/// A formula for a sequence that obeys `recurrence`, or whose reciprocal does. `terms` are many of its
/// values.
std::optional<PartId> closed_form(Notation& notation, const LinearRecurrence& recurrence,
                                  const Sequence& terms, bool is_reciprocal, std::span<const PartId> knowns);

}  // namespace mkc
