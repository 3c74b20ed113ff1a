#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "compiler/analysis/pipeline.h"

namespace mkc {

/// Tau is the first time that the walk from 𝟙 on the right Cayley graph is in K(S). All of this needs K(S) to
/// be left zero and the chain to have one closed class. Results are as `Model::simplified` gives them.
class Tau {
 public:
  explicit Tau(Analysis& analysis);

  RationalFunction expected();
  /// For each recurrent state, in order, E[tau] given that the walk ends there.
  std::vector<std::pair<Vertex, RationalFunction>> expected_given();
  /// Pr(tau > t) for t = 0, ..., `steps`.
  std::vector<RationalFunction> tail(std::uint32_t steps) const;

  /// The walk with all of K(S) as one last state. Its distance from that state is Pr(tau > t).
  const WeightedGraph& stopped() const { return stopped_; }

 private:
  /// Outside K(S) the expected number of visits, and in K(S) the chance of entering there.
  const std::vector<RationalFunction>& visits();

  Analysis& analysis_;
  WeightedGraph stopped_;
  std::vector<RationalFunction> visits_;
};

/// Tau, given that the walk is one of the paths that a function in the `paths` form sums.
struct ConditionalTau {
  PathsForm psi;
  RationalFunction expected_in_letters;    ///< The Euler operator on the logarithm of `psi`.
  RationalFunction expected;               ///< That, in the parameters.
  std::vector<RationalFunction> at_least;  ///< Pr(tau >= t) for t = 0, ..., steps, in the parameters.
};

ConditionalTau conditional_tau(Analysis& analysis, const PathsForm& psi, const LetterField& letters,
                               std::uint32_t steps);

}  // namespace mkc
