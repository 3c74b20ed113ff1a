#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runtime/graph/components.h"
#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// Asks for the expected total of each of `gains` from each of `starts`, until the walk reaches the one
/// closed vertex of `rates`.
struct Contracted {
  WeightedGraph rates;
  std::vector<Sparse<RationalFunction>> gains;
  std::vector<Vertex> starts;
  std::vector<Vertex> origins;  ///< The number that each vertex had before, in increasing order.
};

/// That question on a graph whose stretches without cycles have become single edges, if it shrinks by much.
std::optional<Contracted> contracted(const WeightedGraph& rates, const Components& components,
                                     std::span<const Sparse<RationalFunction>> gains,
                                     std::span<const Vertex> starts, Budget& budget);

}  // namespace mkc
