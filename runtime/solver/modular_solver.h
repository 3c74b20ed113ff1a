#pragma once

#include <optional>
#include <vector>

#include "runtime/algebra/residues.h"
#include "runtime/solver/modular_images.h"

namespace mkc {

/// Solves a system with few variables by evaluation and interpolation modulo primes.
class ModularSolver {
 public:
  /// What to interpolate, and what that is expected to take.
  struct Strategy {
    Multiple multiple;
    Degrees degrees;
    double work;
    /// To hold against Limit::Terms.
    double terms;
  };

  ModularSolver(const PolynomialSystem& system, const EliminationPlan& plan, InstructionSet set,
                RandomChoices& choices, Budget& budget);

  Strategy strategy(Multiple multiple, Degrees degrees) const;
  /// Finds the true degrees and takes the cheaper multiple. Returns nullopt if a pivot vanished at a
  /// sampled point.
  std::optional<Strategy> choose();
  /// The outputs, as certified polynomials. Returns nullopt if the primes keep failing, or if no candidate
  /// passes the certificate, as when a degree was found too low.
  std::optional<std::vector<RationalFunction>> solve(const Strategy& strategy);

 private:
  bool fits(const Strategy& strategy) const;
  /// For the message at a limit.
  std::string outlook(const Strategy& wanted) const;
  bool certifies(std::span<const RationalFunction> outputs) const;
  double terms_held(double monomials, double primes) const;
  std::optional<std::vector<RationalFunction>> lift(Multiple multiple, const Grid& grid,
                                                    std::vector<Image>& images);
  std::optional<std::vector<RationalFunction>> combine(const Grid& grid, std::vector<Image>& images,
                                                       ChineseRemainders remainders, Rational& misfit) const;

  const PolynomialSystem& system_;
  const EliminationPlan& plan_;
  Budget& budget_;
  double most_work_;  ///< The limit, as it is outside the trials in which `choose` may run.
  ModularImages images_;
};

}  // namespace mkc
