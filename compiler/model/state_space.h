#pragma once

#include <span>

#include "compiler/model/declarations.h"
#include "compiler/model/model.h"

namespace mkc {

/// Fills in the states, the start and the action of the generators in `letters`.
void explore_action(Declarations& declarations, std::span<const Letter> letters, Model& model, Budget& budget,
                    Diagnostics& diagnostics);

/// Fills in the states, the start and the diagram. Parameter i stands for `point[i]`.
void collect_diagram(Declarations& declarations, std::span<const RationalFunction> point, Model& model,
                     Budget& budget, Diagnostics& diagnostics);

}  // namespace mkc
