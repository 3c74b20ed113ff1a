#pragma once

#include "compiler/analysis/routes.h"
#include "compiler/passes/rational.h"

namespace mkc {

// The stationary distributions with one variable for each letter, and no assumption on their sum.

/// By the route `paths` or `classes`.
Distributions<PathsForm> in_paths_form(Analysis& analysis, Route route, const LetterField& letters);

Distributions<FormulaTree> in_nested_form(Analysis& analysis, const LetterField& letters);

}  // namespace mkc
