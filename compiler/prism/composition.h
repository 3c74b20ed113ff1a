#pragma once

#include <map>

#include "compiler/prism/modules.h"

namespace mkc::prism {

/// For each action of a module or of several, the ways to take it: each lists the groups that move together.
/// The action with no name is taken alone.
using Process = std::map<std::string, std::vector<std::vector<std::uint32_t>>>;

/// Puts the `processes` of the modules of `file` together, as its `system` block says. Without one, they move
/// together on the actions that they share. Throws InputError.
std::vector<Modules::Channel> compose(const File& file, std::vector<Process> processes, Scope& scope);

}  // namespace mkc::prism
