#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "compiler/analysis/analysis.h"
#include "runtime/planner/linear_system.h"

namespace mkc {

// Tau is the first time that the walk from 𝟙 on the right Cayley graph is in K(S). All of this needs K(S) to
// be left zero and the chain to have one closed class.

/// The right Cayley graph, or the images that stand in for it.
const LabelledGraph& graph_of_tau(Analysis& analysis);

/// The walk with all of K(S) as one last state. Its distance from that state is Pr(tau > t).
WeightedGraph stopped_walk(Analysis& analysis);

/// Pr(tau > t) for t = 0, ..., `steps`, simplified.
std::vector<RationalFunction> tail_of_tau(Analysis& analysis, std::uint32_t steps);

/// E[tau], not yet simplified. `Number` is RationalFunction or Ball.
template <class Number>
class MeanTau {
 public:
  explicit MeanTau(Analysis& analysis, Precision precision = {});

  Number overall();
  /// For each recurrent state, in order, the mean given that the walk ends there.
  std::vector<Number> given_the_end();

 private:
  typename LinearSystem<Number>::SparseVector visits_outside();

  std::vector<Number> given_the_end_of_images();

  Analysis& analysis_;
  Precision precision_;
  const ImageWalk* images_;
  WeightedGraph walk_;
  Components of_images_;
  LinearSystem<Number> system_;
  /// Outside K(S) the expected number of visits, and in K(S) the chance of entering there.
  std::vector<Number> visits_;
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
