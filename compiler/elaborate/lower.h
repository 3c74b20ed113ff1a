#pragma once

#include <optional>
#include <span>

#include "compiler/elaborate/bindings.h"
#include "compiler/elaborate/declarations.h"

namespace mkc {

/// Throws UsageError unless each of `defines` names a constant.
void check_defines(const Names& names, std::span<const Binding> defines);

/// Throws UsageError unless each of `opened` has become a parameter.
void check_opened(const Names& names, std::span<const Binding> opened);

/// Checks `declared` as a whole, and gives the parameters their `values`. Returns nullopt if `diagnostics`
/// gains an error. Throws UsageError.
std::optional<Program> lower(Declarations& declared, std::span<const Binding> values, Budget& budget,
                             Diagnostics& diagnostics);

}  // namespace mkc
