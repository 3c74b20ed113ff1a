#pragma once

#include "compiler/elaborate/elaborate.h"

namespace mkc {

/// As `lower`. But where the chain would be refused for a row whose weights are each a parameter of its own,
/// their sum is assumed to be 1.
std::optional<Program> lower_with_sums(Declarations& declared, std::span<const Binding> values,
                                       Budget& budget, Diagnostics& diagnostics);

}  // namespace mkc
