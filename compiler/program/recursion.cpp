// The part of the Interpreter that lets a function call itself.

#include <fmt/format.h>

#include <algorithm>

#include "compiler/program/interpreter.h"
#include "runtime/support/text.h"

namespace mkc {

Interpreter::Deeper::Deeper(Interpreter& interpreter, std::uint32_t levels, Range range,
                            std::string_view progress)
    : Scoped(interpreter.levels_, interpreter.levels_ + levels) {
  const std::uint64_t most = interpreter.budget_.maximum(Limit::Nesting);
  if (interpreter.levels_ <= most) return;
  Diagnostic fault = limit_reached(LimitReached(Limit::Nesting, most, progress), range);
  fault.hint =
      fmt::format("a `def` that calls itself needs a case that does not; --max-nesting allows up to {}",
                  grouped(describe(Limit::Nesting).ceiling));
  throw InputError(fault);
}

// The caller's values come back to the same slots, and live on meanwhile, so what `view` gave it stays valid.
Value Interpreter::recur(const Code& code) {
  const Function& function = functions_[code.index];
  const Deeper deeper(*this, function.levels_of_recur, code.range, "this function was still calling itself");
  std::vector<Value> frame(function.slots);
  for (std::size_t i = 0; i < code.operands.size(); ++i) frame[i] = run(code.operands[i]);
  step(2 + frame.size());
  std::swap_ranges(frame.begin(), frame.end(), slots_.begin() + function.first_slot);
  Value result = run(function.body);
  std::swap_ranges(frame.begin(), frame.end(), slots_.begin() + function.first_slot);
  return result;
}

}  // namespace mkc
