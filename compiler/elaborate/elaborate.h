#pragma once

#include <span>

#include "compiler/elaborate/bindings.h"
#include "compiler/elaborate/declarations.h"

namespace mkc {

/// Runs the statements in order, and goes on past errors. `defines` override constants, and `opened` makes
/// parameters of some.
void elaborate(const Ast& ast, std::span<const Binding> defines, std::span<const Binding> opened,
               Declarations& declarations, Budget& budget, Diagnostics& diagnostics);

}  // namespace mkc
