#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/program/interpreter.h"
#include "compiler/syntax/ast.h"

namespace mkc {

/// Evaluates syntax: resolves its names in the current scope, folds what is constant, and runs the rest.
class Evaluator {
 public:
  Evaluator(const Names& names, Interpreter& interpreter, Budget& budget)
      : names_(names), interpreter_(interpreter), budget_(budget) {}

  const Arithmetic& arithmetic() const { return interpreter_.arithmetic(); }

  Value evaluate(const Node& expression);
  /// Calls `visit` with each integer of a range, or else once with the value of the expression.
  void spread(const Node& expression, const std::function<void(const Value&)>& visit);
  /// Calls `body` once for each pass through `clauses`, with their variables in scope.
  void repeat(std::span<const Node> clauses, const std::function<void()>& body);
  /// Resolves a body once, for the interpreter to run many times. Returns its number there.
  FunctionId define(std::span<const Node> formals, const Node& body);

  /// The plain spelling of a reference.
  std::string name_of(const Node& reference);
  /// Whether a reference is, or picks from, a `for` variable or a constant list.
  bool is_shadowed(const Node& reference) const;

 private:
  /// A `for` variable of a statement has a value. Any other local has a slot.
  struct Local {
    std::string_view name;
    std::optional<Value> value;
    std::uint32_t slot = 0;
  };
  class Scope;

  const Local* find_local(std::string_view name) const;
  Code resolve(const Node& node);
  /// For the places where a range may stand.
  Code resolve_sequence(const Node& node);
  Code resolve_name(const Node& node);
  Code resolve_index(const Node& node);
  Code resolve_call(const Node& node);
  Code resolve_list(const Node& node);
  Code resolve_chain(const Node& node);
  Code resolve_all(Instruction instruction, const Node& node);
  Code finished(Code code);

  const Names& names_;
  Interpreter& interpreter_;
  Budget& budget_;
  std::vector<Local> locals_;
};

}  // namespace mkc
