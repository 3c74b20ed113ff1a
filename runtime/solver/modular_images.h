#pragma once

#include <optional>

#include "runtime/solver/random_choices.h"
#include "runtime/solver/sampler.h"

namespace mkc {

/// Which solution in polynomials is interpolated.
enum class Multiple : std::uint8_t {
  /// The sums over spanning trees. One point a monomial is enough, but they may share a vast factor.
  Trees,
  /// The solution without a common factor, which is known only up to a constant.
  Coprime,
};

/// The coefficients of a solution modulo one prime.
struct Image {
  PrimeField field;
  ResidueTable coefficients;
};

/// Finds solutions in polynomials modulo primes. A function returns nullopt if a pivot vanishes at one of
/// its points, or a factor cancels on one of its lines.
class ModularImages {
 public:
  ModularImages(const PolynomialSystem& system, const EliminationPlan& plan, InstructionSet set,
                RandomChoices& choices, Budget& budget);

  /// The degrees of the coprime solution. If `is_enough` holds for lower ones on the way, it returns those.
  std::optional<Degrees> true_degrees(const std::function<bool(const Degrees&)>& is_enough =
                                          [](const Degrees&) { return false; });
  /// The operations for one image.
  double cost(Multiple multiple, const Degrees& degrees) const;
  std::optional<Image> image(Multiple multiple, const Grid& grid);

 private:
  using Point = std::vector<Residue>;

  Point random_point(const PrimeField& field);
  std::optional<std::uint64_t> degree_along(const PrimeField& field, const Point& direction,
                                            std::uint64_t bound,
                                            const std::function<bool(std::uint64_t)>& is_enough);
  /// Both fill the table with masses over the root's, and return the root's.
  std::optional<std::vector<Residue>> sample_trees(const Grid& grid, const Point& origin, Image& image);
  std::optional<std::vector<Residue>> sample_coprime(const Grid& grid, const Point& origin, Image& image);

  std::size_t axes_;
  Vertex size_;
  const Degrees& bounds_;
  InstructionSet set_;
  RandomChoices& choices_;
  Budget& budget_;
  Sampler sampler_;
};

}  // namespace mkc
