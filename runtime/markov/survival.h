#pragma once

// How the chance that a walk has not stopped yet falls off, exactly. It goes as the greatest real pole of its
// transform, since it is not negative (Pringsheim). Each function takes a problem with one start.

#include "runtime/algebra/domain.h"
#include "runtime/expression/closed_form.h"
#include "runtime/markov/problem.h"

namespace mkc {

/// That pole of a transform, or none if it has no pole.
std::optional<ClosedForm> leading_pole_of(const RationalFunction& transform, Time time,
                                          const FieldPointer& wide);

/// That pole, for the chance of being in one of `states`. Absent if that chance is always 0.
std::optional<ClosedForm> leading_pole(const Problem& problem, std::span<const Vertex> states,
                                       const FieldPointer& wide);

/// The limit of the mean of each reward, given that the walk is in one of `alive`, which are the Open states
/// that it reaches. It is divided by that of the first reward. Throws NoValue if there is none.
std::vector<ClosedForm> surviving_means(const Problem& problem, std::span<const Vertex> alive,
                                        std::span<const Sparse<RationalFunction>> rewards,
                                        const FieldPointer& wide, const Domain& domain);

}  // namespace mkc
