#pragma once

#include "compiler/compilation/compilation.h"
#include "compiler/results/results.h"

namespace mkc {

struct DumpOptions {
  Pass pass = Pass::All;
  bool with_zero = false;
  bool zimin = false;
  std::optional<std::string> path;
};

/// Runs the passes that the dump needs. Throws UsageError.
Results dump(Compilation& compilation, const DumpOptions& options, View view);

// These add the results of the last two passes as mathematics.
void add_equations(Section& section, const Alphabet& alphabet, const KleeneExpressions& expressions);
void add_functions(Section& section, const Legend& legend, const KleeneExpressions& expressions,
                   const PathFunctions& functions);

}  // namespace mkc
