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
                Chance& chance, Budget& budget);

  Strategy strategy(Multiple multiple, Degrees degrees) const;
  /// Finds the true degrees and takes the cheaper multiple. Nothing after bad luck.
  std::optional<Strategy> choose();
  /// A certified solution in polynomials. Nothing after much bad luck.
  std::optional<std::vector<RationalFunction>> solve(const Strategy& strategy);

 private:
  double terms_held(double monomials, double primes) const;
  std::optional<std::vector<RationalFunction>> lift(Multiple multiple, const Grid& grid,
                                                    std::vector<Image>& images);
  std::optional<std::vector<RationalFunction>> combine(const Grid& grid, std::vector<Image>& images,
                                                       ChineseRemainders remainders, Rational& misfit) const;

  const PolynomialSystem& system_;
  const EliminationPlan& plan_;
  Chance& chance_;
  Budget& budget_;
  ModularImages images_;
};

}  // namespace mkc
