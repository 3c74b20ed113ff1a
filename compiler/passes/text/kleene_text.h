#pragma once

// The text of the Kleene expressions: a line for each path, and then one for each loop that has a name.

#include "compiler/passes/5_kleene.h"
#include "compiler/passes/text/ir_header.h"

namespace mkc {

void write_kleene(Output& out, const Legend& legend, const KleeneExpressions& expressions);

/// Reads the body of a file and verifies it. Throws InputError.
KleeneExpressions read_kleene(IrReader& reader, Unions unions);

}  // namespace mkc
