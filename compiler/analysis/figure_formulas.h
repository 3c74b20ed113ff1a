#pragma once

// The distance and the gap as closed forms, where `figures.h` has no exact value: with parameters, in
// continuous time, or with irrational eigenvalues. They hold `abs`, `min` and `max`, which a domain may
// settle.

#include <optional>

#include "compiler/analysis/analysis.h"
#include "runtime/expression/closed_form.h"
#include "runtime/markov/distance_at.h"

namespace mkc {

/// The chain must have one closed class.
ClosedForm distance_formula(Analysis& analysis, Gauge gauge, const ClosedForm& time);

/// Absent if some factor of degree 3 or more has parameters, or roots that are not real.
std::optional<ClosedForm> gap_formula(Analysis& analysis);

}  // namespace mkc
