#pragma once

#include <vector>

#include "runtime/algebra/factoring.h"

namespace mkc {

/// The same as `irreducible_factors`, at a cost that is only worth paying where there are several.
std::vector<Factor> general_factors(const Polynomial& polynomial);

}  // namespace mkc
