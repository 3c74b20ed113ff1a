#pragma once

#include "compiler/syntax/ast.h"
#include "runtime/support/output.h"

namespace mkc {

void write_syntax_tree(Output& out, const Source& source, const Ast& ast);

}  // namespace mkc
