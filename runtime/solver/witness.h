#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "runtime/algebra/modular_point.h"
#include "runtime/graph/components.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

// An answer is mostly a few readings of a long solution, which is never found in full. The final test needs
// that solution at its own point. It checks what it is given, so nothing here has to be trusted.

using Residues = std::vector<std::uint64_t>;

/// Gives a solution at a point. It may throw DivisionByZero.
using Witness = std::function<Residues(ModularPoint&)>;

/// What the final test needs, besides the chain and the answer.
struct Evidence {
  /// For each vertex, its lump in the bisimulation that was solved. Empty if there was none.
  std::vector<Vertex> lump_of;
  /// Whether a solution is a mass from a start. Else it is the total of a gain from each vertex.
  bool is_forward = true;
  /// The sum of the solutions on the lumps, one for each start or for each gain, times these factors.
  std::function<Residues(ModularPoint&, std::span<const std::uint64_t>)> mixed;
};

/// One solution of a LinearSystem, on the components that have several vertices. The rest follows from it.
struct BlockSolutions {
  Sparse<RationalFunction> known;
  std::vector<std::pair<std::vector<Vertex>, Witness>> witnessed;
};

/// Adds `factor` times `vector` to `total`.
void add_at(ModularPoint& at, std::uint64_t factor, const Sparse<RationalFunction>& vector, Residues& total);

/// The solution at a point, for the right-hand side `sides`, of a graph whose one closed vertex has the value
/// 0. `in_blocks` has its values on the larger components. If that is empty, they are eliminated.
Residues swept_at(ModularPoint& at, const WeightedGraph& rates, const Components& components, bool is_forward,
                  Residues sides, Residues in_blocks, Budget& budget);

}  // namespace mkc
