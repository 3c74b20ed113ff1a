#pragma once

#include <string>

#include "compiler/syntax/ast.h"

namespace mkc {

/// Source text that parses to the statement. It may hold definitions, transitions, patterns and expressions.
std::string unparse(const Statement& statement);

}  // namespace mkc
