#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "compiler/program/value.h"
#include "compiler/syntax/source.h"
#include "runtime/support/id.h"

namespace mkc {

enum class Operator : std::uint8_t {
  Add,
  Subtract,
  Multiply,
  Divide,
  Remainder,
  Join,
  Equal,
  NotEqual,
  Less,
  AtMost,
  Greater,
  AtLeast,
  In,
};

/// Beside each instruction stand its operands.
enum class Instruction : std::uint8_t {
  Constant,
  Local,
  Part,         ///< A Local that has no value while the current state does not fit its pattern.
  Member,       ///< subscripts...; or, with `has_list`, a list to try before the family, and then those
  Index,        ///< list, subscripts...
  Call,         ///< arguments...
  Recur,        ///< arguments..., for a call of the function that it stands in
  Builtin,      ///< arguments...
  Question,     ///< arguments..., which the Oracle runs as it sees fit
  Query,        ///< A named question.
  Label,        ///< With `has_list`, its constant is the value that is written like it.
  List,         ///< items..., clauses...; with `has_list`, its items get keys
  Conditional,  ///< condition, then, else
  And,          ///< conditions...
  Or,           ///< conditions...
  Comparison,   ///< operands...
  Arithmetic,   ///< operands...
  Not,          ///< condition
  Negative,     ///< operand
  Power,        ///< base, exponent
  Interval,     ///< first, last
  For,          ///< what it runs over, and perhaps a pattern: a List of Locals and of patterns
  Filter,       ///< condition
};

/// How much of the current state some code needs.
enum class StateUse : std::uint8_t { None, Whole, Parts };

struct KeptSyntax;

/// An expression with its names resolved and its constant parts folded.
struct Code {
  Instruction instruction;
  Operator joiner = Operator::Add;  ///< What stands before it in a Comparison or an Arithmetic.
  bool has_list = false;
  StateUse state_use = StateUse::None;
  /// The slot of a Local, a Part or a For, the function of a Call or a Query, the Builtin or the Question,
  /// the number of items in a List, or how many names a Member can see.
  std::uint32_t index = 0;
  std::uint32_t depth = 1;  ///< Of the stack that running it takes.
  Range range;
  Value constant;
  std::vector<Code> operands;
  std::string stem;          ///< Of a Member, or the text of a Label.
  bool asks = false;         ///< Whether running it may ask a question.
  bool needs_start = false;  ///< Whether one of those stands outside every `from`.
  /// In a List that follows the arguments of a question. Its items are the variables of that syntax.
  std::shared_ptr<const KeptSyntax> kept;
};

/// What making a Code costs, against Limit::Steps.
inline constexpr std::uint64_t kStepsForANode = 20;

using FunctionId = Id<struct FunctionTag>;

/// Each local has one slot for good, so a call needs no frame. Only a Recur sets the slots aside.
struct Function {
  std::uint32_t first_slot = 0;
  std::uint32_t arity = 0;
  Code body;
  std::uint32_t slots = 0;            ///< Of its arguments and its other locals.
  std::uint32_t levels_of_recur = 0;  ///< What each call of itself counts against Limit::Nesting.
};

}  // namespace mkc
