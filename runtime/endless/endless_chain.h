#pragma once

// A chain with one counter: a finite core, and a tail for each way in which the counter has no bound. A tail
// is a quasi-birth-death process (Neuts, 1981): it has the same phases on each of its levels 1, 2, ..., and a
// move changes the level by at most 1. Longer steps and periods are made so by taking several values of the
// counter as one level.
//
// What depends on the level is a function of the last variable of `wider(field)`. All else lies in `field`.

#include <cstdint>
#include <vector>

#include "runtime/algebra/domain.h"
#include "runtime/markov/problem.h"

namespace mkc {

struct Tail {
  /// From any level, to the phase `to` of the level `step` higher. Loops are listed too.
  struct Move {
    Vertex from;
    Vertex to;
    std::int8_t step;
    RationalFunction
        weight;  ///< Positive on every level. It may depend on the level only if there is one phase.
  };
  /// Between a phase and a state of the core.
  struct Link {
    Vertex phase;
    Vertex state;
    RationalFunction weight;
  };

  Vertex phases = 0;
  std::vector<Move> moves;
  std::vector<Link> entries;  ///< From the core to level 1.
  std::vector<Link> jumps;    ///< From every level to the core.
  /// For each phase, the state of the core that stands for it on level 0. It is kNoVertex if no move leads
  /// down to that phase.
  std::vector<Vertex> below;
};

struct EndlessChain {
  FieldPointer field;
  Time time = Time::Discrete;
  WeightedGraph core;  ///< Without the entries of the tails. Each of its states can be reached.
  std::vector<Tail> tails;
};

/// A function of the state.
struct EndlessReward {
  Sparse<RationalFunction> core;
  /// For each tail and phase, a polynomial in the level.
  std::vector<std::vector<RationalFunction>> tails;
};

/// A walk that starts in the core, and stops where it is not Open.
struct EndlessProblem {
  const EndlessChain& chain;
  std::span<const Mark> marks;  ///< Of the core. Empty if the walk never stops.
  /// For each tail, the mark of each phase on all its levels. Empty likewise.
  std::span<const std::vector<Mark>> phase_marks;
  Vertex start;
  Precision precision;
  const Domain& domain;
  Budget& budget;
};

}  // namespace mkc
