#pragma once

#include <optional>

#include "runtime/algebra/constraint.h"

namespace mkc {

/// Whether some real point meets `constraint`. Absent if that is not found within `allowance` operations, or
/// if Z3 is not installed.
std::optional<bool> is_satisfiable(const Constraint& constraint, std::uint64_t allowance);

}  // namespace mkc
