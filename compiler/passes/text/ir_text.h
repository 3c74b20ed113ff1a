#pragma once

// The text of each IR. A reader reads the body of a file and verifies it, and throws InputError.

#include "compiler/passes/3_mc.h"
#include "compiler/passes/4_pict.h"
#include "compiler/passes/5_kleene.h"
#include "compiler/passes/ir/legend.h"
#include "compiler/passes/rational.h"
#include "compiler/passes/text/ir_header.h"
#include "runtime/support/output.h"

namespace mkc {

/// `pass` is Cayley, Kr or Mc.
void write_graph(Output& out, Pass pass, const Legend& legend, const GraphIr& ir);
CayleyGraph read_cayley(IrReader& reader);
KrGraph read_kr(IrReader& reader);
McGraph read_mc(IrReader& reader);

void write_pict(Output& out, const Legend& legend, const LoopGraphs& graphs);
LoopGraphs read_pict(IrReader& reader);

void write_kleene(Output& out, const Legend& legend, const KleeneExpressions& expressions);
KleeneExpressions read_kleene(IrReader& reader, Unions unions);

/// The last dump. It is a result, and so is not read back.
void write_rational(Output& out, const Legend& legend, const KleeneExpressions& expressions,
                    const PathFunctions& functions);

}  // namespace mkc
