#pragma once

#include "compiler/commands/sweep.h"
#include "compiler/results/results.h"

namespace mkc {

/// The answers against the parameter or the swept constant that `axis` names, as in `p=0..1` or `n`. If it is
/// empty, that is the last constant that is swept.
Results plot_of(Compilation& compilation, const std::string& axis, const QueryOptions& options);

}  // namespace mkc
