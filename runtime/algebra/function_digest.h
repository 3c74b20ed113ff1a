#pragma once

#include <span>

#include "runtime/algebra/rational_function.h"
#include "runtime/support/digest.h"

namespace mkc {

/// Adds functions of one field to `digest`, so that different functions never add the same bytes.
void add_functions(Digest& digest, std::span<const RationalFunction> functions);

}  // namespace mkc
