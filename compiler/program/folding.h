#pragma once

#include "compiler/program/interpreter.h"

namespace mkc {

Code constant(Value value, Range range);

/// The value of `code`, if its operands are constant and it is cheap and has one. Otherwise `code` itself.
Code folded(Code code, Interpreter& interpreter, Budget& budget);

/// Makes these functions faster, by writing out each list whose clauses are constant and folding again. They
/// give the same values and the same errors. It costs several calls of each.
void unroll(std::span<const FunctionId> functions, Interpreter& interpreter, Budget& budget);

}  // namespace mkc
