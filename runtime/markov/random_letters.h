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
/// of the rows if all weights are numbers, and else one for each choice of an edge out of every state. With
/// `pairs_rows`, states whose edges have the same weights make their choice together.
RandomLetters random_letters(const WeightedGraph& chain, bool pairs_rows, Budget& budget);

/// The edges of a chain, with the rule that made each.
struct Moves {
  struct Move {
    Vertex from;
    Vertex to;
    std::uint32_t rule;
    WeightId weight;
  };

  Vertex states = 0;
  WeightTable weights;
  std::vector<Move> moves;  ///< By their sources. None is a loop.
};

/// Letters that each apply one rule, or nothing, in every state. A rule whose weight varies takes a letter
/// for each of its levels. The results are rates, and do not count the time in which nothing happens.
RandomLetters letters_of_rules(const Moves& moves, Budget& budget);

/// Appends the letter that moves no state, unless `probability` is 0.
void add_idle_letter(RandomLetters& letters, const RationalFunction& probability);

}  // namespace mkc
