#pragma once

// The figures of `mixing` and `spectrum`, one at a time. Each may throw LimitReached.

#include <optional>
#include <string>
#include <vector>

#include "compiler/analysis/analysis.h"
#include "compiler/analysis/scalar.h"
#include "runtime/markov/distance_at.h"

namespace mkc {

// Each of these says why a figure does not apply, in a clause without a capital or a full stop. The figure
// must not be asked for then.
std::optional<std::string> obstacle_to_mixing(Analysis& analysis);
std::optional<std::string> obstacle_to_tau(Analysis& analysis);
std::optional<std::string> obstacle_to_distance(Analysis& analysis);
std::optional<std::string> obstacle_to_gap(Analysis& analysis);

/// The precision of a float. Absent for an exact value, where there is one.
using Floats = std::optional<Precision>;

/// In steps, also in continuous time. With parameters it is exact, and not yet simplified.
Scalar expected_tau(Analysis& analysis, Floats floats);

/// From the worst start. In discrete time, `time` is a whole number. In continuous time it is that of the
/// chain itself, and the result is a float unless the time is 0.
Scalar distance_at(Analysis& analysis, Gauge gauge, const Rational& time, Floats floats);

/// That of the chain itself, as `spectrum` gives it. It is a float if it is irrational, and absent if it
/// takes too much work.
std::optional<Scalar> spectral_gap(Analysis& analysis, Floats floats);

/// The one stationary distribution of a chain of numbers, over all its states.
std::vector<Rational> exact_stationary(Analysis& analysis);
std::vector<Ball> rounded_stationary(Analysis& analysis, Precision precision);

/// The starts of a distance. Throws if a walk from each is hopeless.
std::vector<Vertex> every_start(const Chain& chain, const Budget& budget);

}  // namespace mkc
