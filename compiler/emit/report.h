#pragma once

#include "compiler/analysis/solve.h"
#include "compiler/emit/figure.h"
#include "compiler/syntax/diagnostic.h"

namespace mkc {

/// One HTML page that needs no network. A part that is too large to show or to compute is left out, and the
/// page says so. `diagnostics` gains a warning if Graphviz is missing.
void write_report(Output& out, const Source& source, Analysis& analysis, const Solution& solution,
                  const Graphviz& graphviz, Diagnostics& diagnostics);

}  // namespace mkc
