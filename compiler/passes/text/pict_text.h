#pragma once

// The text of the loop graphs: their straight lines, and then the loops at each vertex.

#include "compiler/passes/4_pict.h"
#include "compiler/passes/text/ir_header.h"

namespace mkc {

void write_pict(Output& out, const Legend& legend, const LoopGraphs& graphs);

/// Reads the body of a file and verifies it. Throws InputError.
LoopGraphs read_pict(IrReader& reader);

}  // namespace mkc
