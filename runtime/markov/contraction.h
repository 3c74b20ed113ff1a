#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runtime/graph/components.h"
#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// Asks for the expected total of each of `gains` from each of `starts`, until the walk reaches the one
/// closed vertex of `rates`.
template <class Number>
struct Totals {
  WeightedGraph rates;
  std::vector<Sparse<Number>> gains;
  std::vector<Vertex> starts;
};

/// The same question on a graph whose stretches without cycles have become single edges. It is certified, and
/// absent unless the weights have few parameters and the graph shrinks by much.
std::optional<Totals<RationalFunction>> contracted(const WeightedGraph& rates, const Components& components,
                                                   std::span<const Sparse<RationalFunction>> gains,
                                                   std::span<const Vertex> starts, Budget& budget);

}  // namespace mkc
