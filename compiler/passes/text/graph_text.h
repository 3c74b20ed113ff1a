#pragma once

// The text of the three graphs: a line for each vertex, with its edges.

#include "compiler/passes/3_mc.h"
#include "compiler/passes/text/ir_header.h"

namespace mkc {

/// `pass` is Cayley, Kr or Mc.
void write_graph(Output& out, Pass pass, const Legend& legend, const GraphIr& ir);

// These read the body of a file and verify it. They throw InputError.
CayleyGraph read_cayley(IrReader& reader);
KrGraph read_kr(IrReader& reader);
McGraph read_mc(IrReader& reader);

}  // namespace mkc
