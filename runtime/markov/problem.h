#pragma once

#include <span>
#include <vector>

#include "runtime/markov/time.h"
#include "runtime/solver/linear_system.h"

namespace mkc {

/// What a question makes of a state. The walk stops unless it is Open.
enum class Mark : std::uint8_t { Barred, Goal, Open };

/// What the questions that share a solve have in common. `Number` is RationalFunction, or WideFloat, and then
/// no reward may be negative.
struct Problem {
  const WeightedGraph& chain;
  Time time;
  std::span<const Mark> marks;  ///< Empty if the walk never stops.
  std::span<const Vertex> starts;
  Tolerance& tolerance;
  Budget& budget;
};

/// A row for each start, with a value for each question.
template <class Number>
using Table = std::vector<std::vector<Number>>;

}  // namespace mkc
