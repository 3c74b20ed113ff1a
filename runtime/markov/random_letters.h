#pragma once

#include <vector>

#include "runtime/solver/weighted_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

/// Maps on the states, and their probabilities.
struct RandomLetters {
  LabelledGraph action;
  std::vector<RationalFunction> probabilities;
};

/// Letters with exactly the transition matrix `chain`: one for each piece of [0, 1] between the partial sums
/// of the rows if all weights are numbers, and else one for each choice of an edge out of every state.
RandomLetters random_letters(const WeightedGraph& chain, Budget& budget);

}  // namespace mkc
