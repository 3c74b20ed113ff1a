#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "runtime/algebra/modular_point.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

/// Lumps of vertices that behave alike, as they do under a symmetry.
struct Lumping {
  /// Gives each vertex the value of its lump.
  template <class Value>
  std::vector<Value> on_members(const std::vector<Value>& of_lump) const {
    std::vector<Value> values;
    values.reserve(lump_of.size());
    for (const Vertex lump : lump_of) values.push_back(of_lump[lump]);
    return values;
  }

  /// Numbered in the order of their first members.
  std::vector<Vertex> lump_of;
  std::vector<std::int64_t> sizes;
  WeightedGraph rates;  ///< From each lump to each other.
};

/// A mirror leaves a little over half of the vertices. Much more than that is not worth a new graph, and nor
/// is a small one.
inline Vertex most_lumps_worth_having(Vertex size) {
  constexpr Vertex kFewVertices = 10;
  return size <= kFewVertices ? 0 : size / 4 * 3;
}

/// The coarsest lumps of a strongly connected graph that flow enters alike, or nothing if there are over
/// `most`. Their members have equal masses, and the mass of one member of each balances the result.
/// Rates are compared at the point `at`, so whatever follows from the result must be tested at another.
std::optional<Lumping> lump(const WeightedGraph& rates, Vertex most, ModularPoint at, Budget& budget);

/// Whether masses that balance the lumps, given to each of their members, balance `rates`. It tests that
/// at random points.
bool certifies_lumping(const WeightedGraph& rates, const Lumping& lumping);

/// Seeds the point at which lumps are sought. An input that is aimed at it only loses the shortcut.
inline constexpr std::uint64_t kLumpingSeed = 2;

/// Lumps that have passed that test, if they are few enough to save work.
std::optional<Lumping> certified_lumps(const WeightedGraph& rates, Vertex most, Budget& budget);

/// The coarsest lumps of one colour each, whose members all have the same total rate into each other lump.
/// The walk on the lumps is then a Markov chain, with the `rates` of the result. It is certified, and absent
/// if it would have over `most` lumps.
std::optional<Lumping> bisimulation(const WeightedGraph& rates, std::span<const std::uint32_t> colours,
                                    Vertex most, ModularPoint at, Budget& budget);

}  // namespace mkc
