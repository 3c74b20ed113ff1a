#pragma once

#include <string>
#include <utility>
#include <vector>

#include "compiler/program/interpreter.h"

namespace mkc {

/// An argument of a question, with the values that its variables had when it was asked.
struct Closure {
  /// `written` must outlive the closure.
  Closure(const Code& written, const Interpreter& interpreter);

  void restore(Interpreter& interpreter) const;

  const Code* code;
  std::vector<std::pair<std::uint32_t, Value>> captured;  ///< By slot.
  bool holds_answer = false;                              ///< Whether a captured value does.
  /// Two closures with one signature have one value in each state, wherever they are written.
  std::string signature;
};

/// Appends a text that is the same for equal values, and for no others.
void sign(std::string& signature, const Value& value);

}  // namespace mkc
