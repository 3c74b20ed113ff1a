#pragma once

#include <span>
#include <vector>

#include "compiler/elaborate/bindings.h"
#include "compiler/elaborate/declarations.h"
#include "compiler/program/program.h"

namespace mkc {

/// Gives each generator that needs one its parameter `x_a`. Fails if only some have a probability.
void default_probabilities(Declarations& declarations, Diagnostics& diagnostics);

/// Fills in the alphabet of `program`, and its assumed sum. Returns the generators that are its letters.
std::vector<Letter> build_alphabet(Declarations& declarations, Program& program, Budget& budget);

}  // namespace mkc
