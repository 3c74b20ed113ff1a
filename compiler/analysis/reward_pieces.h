#pragma once

#include <span>
#include <vector>

#include "runtime/solver/weighted_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

/// A reward is a sum of formulas times rewards of numbers. Each piece may tell far fewer states apart than
/// all do together, as the place of one book does in Tsetlin's library.
struct RewardPiece {
  std::size_t reward;
  RationalFunction factor;
  Sparse<RationalFunction> numbers;
};

/// None, unless the pieces are few, and each has a far smaller bisimulation than the rewards have.
std::vector<RewardPiece> reward_pieces(const WeightedGraph& rates,
                                       std::span<const Sparse<RationalFunction>> rewards, Budget& budget);

}  // namespace mkc
