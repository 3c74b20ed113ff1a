#pragma once

#include <span>
#include <string>
#include <vector>

#include "compiler/program/names.h"
#include "compiler/syntax/ast.h"

namespace mkc {

/// The names that `questions` use as a time without any declaration, in order. Each is a new parameter.
std::vector<std::string> undeclared_times(std::span<const Node> questions, const Names& names);

}  // namespace mkc
