#pragma once

#include <string>
#include <vector>

#include "compiler/analysis/analysis.h"

namespace mkc {

/// The states as a .mkc file can write them. A label from a matrix file stays if it is an integer or a free
/// name, and else becomes a name that is like it.
std::vector<std::string> state_names(Analysis& analysis);

}  // namespace mkc
