#pragma once

#include "compiler/prism/tallies.h"

namespace mkc::prism {

/// Adds to `scope` the rules of .mkc that give the moves of `modules`.
void add_rules(const Modules& modules, Tallies& tallies, Scope& scope);

}  // namespace mkc::prism
