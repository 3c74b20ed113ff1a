#pragma once

#include "compiler/program/program.h"
#include "compiler/syntax/diagnostic.h"

namespace mkc {

Diagnostic never_positive(const Program& program);

// These throw InputError if the probabilities evidently cannot all be positive.
void check_letters_positive(const Program& program);
void check_transitions_positive(const Program& program, const WeightedGraph& transitions);

}  // namespace mkc
