#pragma once

#include "compiler/matrix/exports.h"
#include "compiler/prism/scope.h"

namespace mkc::prism {

/// Lets properties, and questions in .mkc, name the variables, labels and rewards of the matrix of `program`.
void add_exports(Exports exports, const Program& program, Scope& scope);

}  // namespace mkc::prism
