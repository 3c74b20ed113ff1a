#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "compiler/program/program.h"
#include "compiler/program/questions.h"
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
  /// Resolves a body once, for the interpreter to run many times. Returns its number there. The body may
  /// call itself by `name`.
  FunctionId define(std::span<const Node> formals, const Node& body, const std::string& name = {});
  /// The same for code that is kept elsewhere.
  Code resolved(const Node& expression) { return resolve(expression); }
  /// The same for an action, which asks no question.
  FunctionId define_action(const Node& formal, const Node& body);
  /// The same for a query, which needs no current state.
  FunctionId define_query(const Node& body);
  /// The same for part of a query of another compilation. `values` are those of its variables.
  FunctionId define_again(const KeptSyntax& kept, std::span<const Value> values);
  /// For a `transitions` statement, with the clauses that `repeat` has not run.
  TransitionRule define_rule(std::span<const Node> transitions, std::span<const Node> clauses);
  /// Gives the names of a `state` statement their slots, and returns them with those.
  std::vector<std::pair<const Node*, std::uint32_t>> define_state(const Node& pattern);

  /// Notes that the name, and any family with that stem, stands for something that needs the current state.
  void add_stateful(const std::string& name) { stateful_.insert(name); }
  /// Notes that the family with this stem has a query in it.
  void add_asking(const std::string& stem) { asking_.insert(stem); }
  /// Whether `items` or `clauses` mention the current state. It judges by their names alone.
  bool mentions_state(std::span<const Node> items, std::span<const Node> clauses) const;
  /// Whether `node` is the built-in `rest`.
  bool is_rest(const Node& node) const { return is_built_in(node.ungrouped(), "rest"); }

  /// The plain spelling of a reference.
  std::string name_of(const Node& reference);
  /// The state that is written like `label`, such as `[1,2]`. Absent if there is none.
  std::optional<Value> state_written(const std::string& label);
  /// Whether a reference is, or picks from, a `for` variable or a constant list.
  bool is_shadowed(const Node& reference) const;

 private:
  /// A `for` variable of a statement has a value. Any other local has a slot.
  struct Local {
    std::string_view name;
    std::optional<Value> value;
    std::uint32_t slot = 0;
  };
  /// The function that is being defined.
  struct Self {
    std::string name;
    std::size_t arity = 0;
    Code call{Instruction::Recur};           ///< With what the body is known to need so far.
    std::uint32_t least_depth = UINT32_MAX;  ///< Of the calls of itself.
  };
  class Scope;

  const Local* find_local(std::string_view name) const;
  /// Whether `node` is that word, and no name hides it.
  bool is_built_in(const Node& node, std::string_view word) const;
  bool mentions_state(std::span<const Node> items, std::span<const Node> clauses,
                      std::vector<std::string_view>& bound) const;
  /// Fails if `code` needs the current state, or asks a question.
  static Code stateless(Code code);
  static void refuse_questions(const Code& code);
  /// Adds a local for each name.
  Code resolve_pattern(const Node& pattern, std::size_t first_local);
  /// Adds the variables to the scope.
  Code resolve_clause(const Node& clause);
  Code resolve_symbol(const Symbol& symbol, Range range);
  /// Returns null unless the subscripts are constants and the name is that of an expression or of the state.
  const Symbol* find_expression(const Code& member) const;
  Code resolve(const Node& node);
  /// For the places where a range may stand.
  Code resolve_sequence(const Node& node);
  Code resolve_name(const Node& node);
  Code resolve_index(const Node& node);
  Code resolve_call(const Node& node);
  Code resolve_question(Question question, const Node& node);
  /// Adds the syntax that `code`, which `node` has become, may need under other constants.
  void keep_syntax(Question question, const Node& node, Code& code);
  Code resolve_label(const Node& node);
  Code resolve_list(const Node& node);
  Code resolve_chain(const Node& node);
  Code resolve_all(Instruction instruction, const Node& node);
  Code finished(Code code);
  /// Tells the formulas which parameters `code` uses as times.
  void note_times(const Code& code) const;

  const Names& names_;
  Interpreter& interpreter_;
  Budget& budget_;
  std::vector<Local> locals_;
  Self self_;
  bool is_in_query_ = false;
  bool is_in_answer_ = false;  ///< In a query, and not in what is evaluated for each state.
  std::unordered_set<std::string> stateful_;
  std::unordered_set<std::string> asking_;
};

/// Takes the locals that were added during its life out of scope again.
class Evaluator::Scope {
 public:
  explicit Scope(Evaluator& owner) : locals_(owner.locals_), size_(locals_.size()) {}
  ~Scope() { locals_.resize(size_); }
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;

 private:
  std::vector<Local>& locals_;
  std::size_t size_;
};

}  // namespace mkc
