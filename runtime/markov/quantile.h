#pragma once

#include <functional>
#include <variant>

#include "runtime/markov/problem.h"

namespace mkc {

/// A whole number in discrete time, and a Ball in continuous time.
using Quantile = std::variant<Rational, Ball>;

/// The least time at which the mean of `arrival` is at least `level`, for the walk from the one start of
/// `problem`. That time must be finite and positive, and the weights numbers. `arrival` is not negative, and
/// is only on states where the walk stops, so its mean never falls. In discrete time, `is_reached_exactly`
/// decides a step that balls cannot.
Quantile quantile_of(const Problem& problem, const Sparse<Ball>& arrival, const Rational& level,
                     const std::function<bool(const Rational& step)>& is_reached_exactly);

}  // namespace mkc
