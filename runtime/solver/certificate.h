#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <utility>

#include "runtime/algebra/modular_point.h"
#include "runtime/solver/elimination_plan.h"
#include "runtime/support/digest.h"

namespace mkc {

/// Residues at a point, as the arithmetic of an Elimination.
struct PointArithmetic {
  void add(std::uint64_t& sum, std::uint64_t a) const { sum = at.add(sum, a); }
  void add_product(std::uint64_t& sum, std::uint64_t a, std::uint64_t b) const {
    add(sum, at.multiply(a, b));
  }
  static void take(std::uint64_t& value, std::uint64_t& sum) { value = std::exchange(sum, 0); }
  void multiply(std::uint64_t& value, std::uint64_t a, std::uint64_t b) const { value = at.multiply(a, b); }
  void invert(std::uint64_t& value, std::uint64_t a) const { value = at.inverse(a); }

  const ModularPoint& at;
};

/// The random words for a test of `candidate` against `graph`. They come from a hash of both, so they are the
/// same on every run, and yet cannot be known until the input and the answer are fixed.
HashStream challenge(std::string_view purpose, const WeightedGraph& graph,
                     std::span<const RationalFunction> candidate);

/// Whether `test` holds at two points from `words`, each modulo its own prime. A point at which it throws
/// DivisionByZero does not count. Someone who tries input after input could get lucky at one point, but not
/// at two. One will do for a search whose result is tested again.
bool holds_at_random_points(HashStream& words, const std::function<bool(ModularPoint&)>& test,
                            int points = 2);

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

/// The masses that balance `weights`, with 1 at the root of `plan`. Throws DivisionByZero likewise.
std::vector<std::uint64_t> masses_at(const WeightedGraph& rates, const EliminationPlan& plan,
                                     std::span<const std::uint64_t> weights, const ModularPoint& at);

// These two end the searches of the solvers.

/// Whether `masses` are not all zero, and balance `rates` at a random point.
bool certifies_balance(const WeightedGraph& rates, std::span<const RationalFunction> masses);

/// Whether `values` are the `readings` of some masses that balance `rates`, which it finds at a random point.
/// The first value must not be 0.
bool certifies_readings(const WeightedGraph& rates, const EliminationPlan& plan,
                        std::span<const std::vector<WeightedGraph::Edge>> readings,
                        std::span<const RationalFunction> values);

}  // namespace mkc
