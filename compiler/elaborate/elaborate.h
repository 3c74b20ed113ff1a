#pragma once

#include <optional>
#include <span>

#include "compiler/elaborate/bindings.h"
#include "compiler/elaborate/declarations.h"

namespace mkc {

/// Runs the statements in order, and goes on past errors. `defines` override constants, and `opened` makes
/// parameters of some.
void elaborate(const Ast& ast, std::span<const Binding> defines, std::span<const Binding> opened,
               Declarations& declarations, Budget& budget, Diagnostics& diagnostics);

/// Throws UsageError unless each of `defines` names a constant.
void check_defines(const Names& names, std::span<const Binding> defines);

/// Throws UsageError unless each of `opened` has become a parameter.
void check_opened(const Names& names, std::span<const Binding> opened);

/// Checks `declared` as a whole, and gives the parameters their `values`. Returns nullopt if `diagnostics`
/// gains an error. Throws UsageError.
std::optional<Program> lower(Declarations& declared, std::span<const Binding> values, Budget& budget,
                             Diagnostics& diagnostics);

}  // namespace mkc
