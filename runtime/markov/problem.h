#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "runtime/markov/time.h"
#include "runtime/planner/planner.h"

namespace mkc {

/// What a question makes of a state. The walk stops unless it is Open.
enum class Mark : std::uint8_t { Barred, Goal, Open };

/// Finds exact totals through a semigroup, in place of the planner: those of `gains`, from each of `starts`,
/// until the walk leaves `states` or is killed at the rate `leak`. Gains and starts are given by their places
/// in `states`.
using SemigroupRoute = std::function<Table<RationalFunction>(
    std::span<const Vertex> states, std::span<const Sparse<RationalFunction>> gains,
    std::span<const Vertex> starts, const RationalFunction& leak)>;

/// A walk about which several questions are asked: its chain, where it stops and where it starts.
struct Problem {
  const WeightedGraph& chain;
  Time time;
  std::span<const Mark> marks;  ///< Empty if the walk never stops.
  std::span<const Vertex> starts;
  Precision precision;
  Budget& budget;
  SemigroupRoute route;  ///< Empty for the route `states`.
};

/// What a walk earns until it leaves a set of states.
template <class Number>
struct Payoff {
  Sparse<Number> running;  ///< For each step, or each unit of time, in a state inside.
  Sparse<Number> final;    ///< Once, in the first state outside.
};

/// The mean of a reward at some time, which in discrete time is a whole number.
template <class Number>
struct Snapshot {
  bool counts_at(const Rational& step) const { return is_cumulative ? step < time : step == time; }

  Rational time;
  Sparse<Number> reward;
  bool is_cumulative = false;  ///< It is the sum over the steps before that time, or the integral up to it.
};

}  // namespace mkc
