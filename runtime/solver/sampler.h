#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runtime/solver/elimination.h"
#include "runtime/solver/lanes.h"
#include "runtime/solver/polynomial_system.h"

namespace mkc {

/// A residue for each output at each point of a grid. The lanes run across outputs.
class ResidueTable {
 public:
  ResidueTable(Vertex vertices, Grid::Point points) : points_(points), cells_(lanes_for(vertices) * points) {}

  Residue& at(Vertex vertex, Grid::Point point) { return group(vertex / kLanes)[point][vertex % kLanes]; }
  std::size_t groups() const { return cells_.size() / points_; }
  std::span<Lanes> group(std::size_t index) { return {cells_.data() + index * points_, points_}; }

 private:
  std::size_t points_;
  std::vector<Lanes> cells_;
};

/// Solves a system at many points modulo a prime, and scales its outputs so that the mass of the root, or
/// else the first reading, is 1. The lanes run across points.
class Sampler {
 public:
  struct Request {
    /// The coordinates of each point in turn.
    std::vector<Residue> coordinates;
    /// Where in the table the outputs at each point go, or kNoPoint.
    std::vector<Grid::Point> places;
  };
  struct Summary {
    /// What they were divided by, if the masses are the sums over spanning trees.
    Residue determinant;
    /// A combination of the outputs, with the same random weights at each point.
    Residue mixture;
  };

  Sampler(const PolynomialSystem& system, const EliminationPlan& plan, InstructionSet set, Budget& budget);

  /// The operations for one point.
  double cost() const { return block_cost_ / kLanes; }
  /// Returns nullopt if a pivot vanishes at some point. `seed` fixes the weights of the mixture.
  std::optional<std::vector<Summary>> evaluate(const PrimeField& field, std::uint64_t seed,
                                               const Request& request, ResidueTable& table);

 private:
  struct Workspace;

  const PolynomialSystem& system_;
  const EliminationPlan& plan_;
  InstructionSet set_;
  Budget& budget_;
  double block_cost_ = 0;
  /// The distinct monomials of the factors, each as a product of two earlier ones. They follow 1 and the
  /// axes.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> products_;
  /// The monomial of each term of each factor in turn.
  std::vector<std::uint32_t> monomials_;
  std::vector<Elimination<Lanes, LaneSums>> eliminations_;
};

}  // namespace mkc
