#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "runtime/algebra/modular_point.h"
#include "runtime/solver/elimination_plan.h"
#include "runtime/support/digest.h"

namespace mkc {

/// The random words for a test of `candidate` against `graph`. They come from a hash of both, so they are the
/// same on every run, and yet cannot be known until the input and the answer are fixed.
HashStream challenge(std::string_view purpose, const WeightedGraph& graph,
                     std::span<const RationalFunction> candidate);

/// Whether `test` holds at two points from `words`, each modulo its own prime. A point at which it throws
/// DivisionByZero does not count.
bool holds_at_random_points(HashStream& words, const std::function<bool(ModularPoint&)>& test);

/// What flows into each vertex less what flows out, with `weights` in place of the graph's.
std::vector<std::uint64_t> net_inflows(const WeightedGraph& rates, std::span<const std::uint64_t> weights,
                                       std::span<const std::uint64_t> masses, const ModularPoint& at);
/// The transpose of that: the rate at which the mean of `values` changes, from each vertex.
std::vector<std::uint64_t> drifts(const WeightedGraph& rates, std::span<const std::uint64_t> weights,
                                  std::span<const std::uint64_t> values, const ModularPoint& at);

/// The total weight of the spanning trees that lead to the root of `plan`. Throws DivisionByZero if a pivot
/// vanishes.
std::uint64_t sum_over_trees(const WeightedGraph& rates, const EliminationPlan& plan,
                             std::span<const std::uint64_t> weights, const ModularPoint& at);

/// Whether `masses` are not all zero, and balance `rates` at random points.
bool certifies_balance(const WeightedGraph& rates, std::span<const RationalFunction> masses);

/// Whether `values` are the `readings` of some masses that balance `rates`, which it finds at random points.
/// The first value must not be 0.
bool certifies_readings(const WeightedGraph& rates, const EliminationPlan& plan,
                        std::span<const std::vector<WeightedGraph::Edge>> readings,
                        std::span<const RationalFunction> values);

}  // namespace mkc
