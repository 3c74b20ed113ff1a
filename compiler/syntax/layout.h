#pragma once

#include <span>
#include <string>
#include <vector>

#include "compiler/syntax/ast.h"
#include "compiler/syntax/diagnostic.h"

namespace mkc {

/// The edits, in order, that put a source without syntax errors into the one style. Each replaces the white
/// space between two tokens, so neither a comment nor the model can change.
std::vector<Fix> lay_out(const Source& source, const Ast& ast);

/// The text of `source` after `edits`, which are in order and do not overlap.
std::string edited(const Source& source, std::span<const Fix> edits);

}  // namespace mkc
