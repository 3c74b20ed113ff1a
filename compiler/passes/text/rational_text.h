#pragma once

#include "compiler/passes/ir/legend.h"
#include "compiler/passes/rational.h"
#include "runtime/support/output.h"

namespace mkc {

/// The last dump. It is a result, and so is not read back.
void write_rational(Output& out, const Legend& legend, const KleeneExpressions& expressions,
                    const PathFunctions& functions);

}  // namespace mkc
