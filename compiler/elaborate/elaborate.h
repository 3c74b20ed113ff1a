#pragma once

#include <span>

#include "compiler/elaborate/bindings.h"
#include "compiler/elaborate/declarations.h"

namespace mkc {

/// Runs the statements in order, and goes on past errors. `defines` override constants.
void elaborate(const Ast& ast, std::span<const Binding> defines, Declarations& declarations, Budget& budget,
               Diagnostics& diagnostics);

}  // namespace mkc
