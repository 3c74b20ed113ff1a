#pragma once

#include <optional>
#include <vector>

#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// A certified solution of the balance equations of a strongly connected graph, if its masses are products of
/// powers of the rates, of their sums and of sums of parameters. It needs no elimination.
std::optional<std::vector<RationalFunction>> solve_product_form(const WeightedGraph& rates, Budget& budget);

}  // namespace mkc
