#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/graph/components.h"
#include "runtime/markov/time.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

/// States that reach one another and no others.
struct ClosedClass {
  std::uint32_t component;
  std::vector<Vertex> states;  ///< In increasing order.
  std::uint32_t period;
};

/// The gcd of the lengths of the cycles in a component, or 0 if it has none.
std::uint32_t period_of(const WeightedGraph& chain, const Components& components, std::uint32_t component);

/// In the order of their first states.
std::vector<ClosedClass> closed_classes(const WeightedGraph& chain, const Components& components, Time time);

/// Whether `chain` keeps `distribution`, as rational functions.
bool is_stationary_exactly(const WeightedGraph& chain, std::span<const RationalFunction> distribution,
                           Time time = Time::Discrete);

}  // namespace mkc
