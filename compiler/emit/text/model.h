#pragma once

#include <string>
#include <utility>
#include <vector>

#include "compiler/analysis/analysis.h"
#include "runtime/support/output.h"

namespace mkc {

/// The same chain as a .mkc file, with no constant, function or clause left.
void write_model(Output& out, Analysis& analysis);

/// The generators in the order of their declaration, with their probabilities. A presentation keeps those
/// that the walk never takes, since its relations may use them.
std::vector<std::pair<std::string, std::string>> generators_of(const Program& program);

}  // namespace mkc
