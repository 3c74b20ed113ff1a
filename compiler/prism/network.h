#pragma once

#include "compiler/elaborate/declarations.h"
#include "compiler/prism/modules.h"

namespace mkc::prism {

/// Resolves `modules` among the names that are `declared`. What is wrong is reported in `scope`.
Network network_of(const Modules& modules, Declarations& declared, Scope& scope);

}  // namespace mkc::prism
