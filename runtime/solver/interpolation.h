#pragma once

#include <span>
#include <vector>

#include "runtime/solver/sampler.h"

namespace mkc {

/// The operations that `interpolate` takes for `vertices` polynomials.
double interpolation_cost(const Degrees& degrees, Vertex vertices);

/// Turns values into coefficients, in place. At `origin + grid.exponents(point)`, the polynomial of a vertex
/// has the value `scales[point] * table.at(vertex, point)`.
void interpolate(const PrimeField& field, const Grid& grid, std::span<const Residue> origin,
                 std::span<const Residue> scales, ResidueTable& table, InstructionSet set, unsigned workers);

/// The fraction P/Q of least degree, max(deg P, deg Q), with given values at t = 0, 1, 2, ...
class FractionFit {
 public:
  explicit FractionFit(const PrimeField& field);

  void add(Residue value);
  /// Whether the fraction also has a value that was not needed to determine it.
  bool is_confirmed() const { return other_.degree() >= least_.degree() + 2; }
  std::size_t degree() const { return least_.degree(); }
  Residue denominator(std::uint32_t t) const;

 private:
  struct Fraction {
    /// The coefficients of P and of Q, from the constant ones up.
    std::vector<std::pair<Residue, Residue>> coefficients;

    std::size_t degree() const { return coefficients.size() - 1; }
  };

  std::pair<Residue, Residue> evaluate(const Fraction& fraction, Residue t) const;

  PrimeField field_;
  Residue next_ = 0;
  Fraction least_;
  Fraction other_;
};

}  // namespace mkc
