#pragma once

#include "compiler/chain/chain.h"
#include "compiler/program/program.h"
#include "runtime/markov/random_letters.h"

namespace mkc {

/// Letters that give the chain of a diagram. In continuous time they are drawn at the rate `clock`.
struct DerivedLetters {
  RandomLetters letters;
  RationalFunction clock = 1;
};

DerivedLetters derived_letters(const Program& program, const Chain& chain, Budget& budget);

/// The rate of the steps that uniformise a diagram whose letters are too many.
RationalFunction least_clock(const Chain& chain);

}  // namespace mkc
