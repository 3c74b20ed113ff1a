#pragma once

#include "compiler/elaborate/declarations.h"

namespace mkc {

/// Multiplies out a Word node.
WrittenWord evaluate_word(const Node& word, Declarations& declarations, Budget& budget);

/// Fails for a name that should be a generator and is not.
[[noreturn]] void fail_generator(const Names& names, const std::string& name, Range range);

}  // namespace mkc
