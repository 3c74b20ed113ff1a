#pragma once

#include "compiler/model/machine.h"

namespace mkc {

Code constant(Value value, Range range);

/// The value of `code`, if its operands are constant and it is cheap and has one. Otherwise `code` itself.
Code folded(Code code, Machine& machine, Budget& budget);

/// The same code with each list written out whose clauses are constant, and folded again. It gives the same
/// values and the same errors. Spends steps in proportion to its size.
Code unrolled(const Code& code, Machine& machine, Budget& budget);

}  // namespace mkc
