#pragma once

#include "runtime/semigroup/presentation.h"
#include "runtime/semigroup/presented/effort.h"
#include "runtime/semigroup/presented/rewriting_system.h"

namespace mkc {

inline constexpr const char* kEndlessNormalForms =
    "Knuth-Bendix completion shows that it has infinitely many normal forms";

/// S, from the right Cayley graph of the whole monoid.
Semigroup subsemigroup(const Presentation& presentation, const LabelledGraph& monoid);

/// S, from a confluent system for a monoid that may be infinite. Throws InfiniteSemigroup or LimitReached.
Semigroup subsemigroup(const Presentation& presentation, const RewritingSystem& system, Effort& effort);

}  // namespace mkc
