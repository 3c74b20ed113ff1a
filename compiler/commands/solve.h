#pragma once

#include "compiler/analysis/solve.h"
#include "compiler/compilation/compilation.h"
#include "compiler/results/results.h"

namespace mkc {

/// With one closed class, the quantity is named `stationary`. With more, they are `closed_class_1` and so on,
/// and `from_start` if there is a start. If `shown` is not empty, they have only those states.
Results results_of(Analysis& analysis, Solution solution, View view, const std::vector<Vertex>& shown = {});

/// The same for a chain that has no end: its first states, and then the rest as formulas in the counter.
Results endless_results(const Program& program, EndlessLaw law, bool in_floats);

}  // namespace mkc
