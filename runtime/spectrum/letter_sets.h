#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "runtime/graph/labelled_graph.h"

namespace mkc {

/// The total probability of `letters` is an eigenvalue, whatever the probabilities are.
struct LetterSet {
  Word letters;  ///< In increasing order.
  std::uint64_t multiplicity;
};

/// All the eigenvalues of the walk in which letter a leads from s to a.s, with the larger sets first. It
/// finds them if the semigroup is R-trivial, L-trivial or a band, and returns nullopt if they are not all
/// such sums.
std::optional<std::vector<LetterSet>> eigenvalue_sets(const LabelledGraph& action, Budget& budget);

}  // namespace mkc
