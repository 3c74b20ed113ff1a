#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "compiler/program/interpreter.h"

namespace mkc {

/// An argument of a question, with the values that its free variables had when it was asked.
struct Argument {
  void restore(Interpreter& interpreter) const;

  const Code* code;
  std::vector<std::pair<std::uint32_t, Value>> captured;  ///< By slot.
  bool holds_answer = false;                              ///< Whether a captured value does.
  /// Two arguments with one id have one value in each state, wherever they are written. It is never 0.
  std::uint32_t id = 0;
};

/// Resolves each written argument once, into its shape and its free variables, and numbers the arguments.
class ArgumentTable {
 public:
  explicit ArgumentTable(const Interpreter& interpreter) : interpreter_(interpreter) {}

  /// `written` must outlive the table.
  Argument capture(const Code& written);

 private:
  struct Resolved {
    std::uint32_t shape = 0;  ///< The same for codes that differ only in the names of their variables.
    std::vector<std::uint32_t> free_slots;
  };

  const Resolved& resolve(const Code& written);
  std::uint32_t number_of(std::string key);

  const Interpreter& interpreter_;
  std::unordered_map<const Code*, Resolved> resolved_;
  std::unordered_map<std::string, std::uint32_t> numbers_;  ///< Of shapes, and of arguments.
};

/// Whether running `code` may ask a question about the long run.
bool asks_long_run(const Code& code, const Interpreter& interpreter);

/// Appends a text that is the same for equal values, and for no others.
void append_key(std::string& key, const Value& value);

}  // namespace mkc
