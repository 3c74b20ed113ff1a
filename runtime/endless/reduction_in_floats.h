#pragma once

#include "runtime/endless/positive_matrices.h"

namespace mkc {

/// The chances of the next move in a tail whose levels are alike, and what its graph and its drifts prove.
struct RepeatingWalk {
  const BallMatrix& up;
  const BallMatrix& level;
  const BallMatrix& down;
  const BallMatrix& possible;                      ///< It is 0 just where G is.
  const std::vector<std::vector<Vertex>>& rising;  ///< The closed classes of phases that drift up.
  const std::vector<bool>& is_sure;  ///< Whether the walk from a phase comes to every lower level.
};

/// G: the chances of the phase in which the walk first comes one level lower, each with so many
/// `accurate_bits`. Throws TooFewBits.
BallMatrix descents_by_reduction(const RepeatingWalk& walk, const PositiveMatrices& matrices,
                                 double accurate_bits);

}  // namespace mkc
