#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/syntax/diagnostic.h"

namespace mkc::prism {

/// The rules of grammar/Prism.g4, in its order, and then the kinds of token.
enum class Form : std::uint8_t {
  Declaration,
  InModule,
  InRewards,
  InInit,
  InSystem,
  Renaming,
  Property,
  Constant,
  Formula,
  Label,
  Variable,
  Command,
  Action,
  Branch,
  Update,
  Write,
  Reward,
  Process,
  Parallel,
  Operand,
  Hiding,
  Relabel,
  Path,
  Step,
  Expression,
  Implication,
  Equivalence,
  Disjunction,
  Conjunction,
  Negation,
  Equality,
  Relation,
  Sum,
  Product,
  Power,
  Unary,
  Atom,
  Call,
  Filter,
  Measure,
  Structure,
  Threshold,
  Bound,
  Earning,
  Where,
  Word,  ///< A keyword, an operator or a function. Brackets and separators are left out.
  Name,
  Integer,
  Decimal,
  Text,
};

/// The functions of .mkc that may stand around the operators of a property.
inline constexpr std::string_view kFunctionsOfAnswers =
    " diff limit series at solve maximum minimum argmax argmin sqrt exp ";

/// A rule from Path to Atom that has just one child is replaced by it.
struct Tree {
  const Tree& operator[](std::size_t child) const { return children[child]; }
  /// The first child of that form, or null.
  const Tree* find(Form wanted) const {
    for (const Tree& child : children) {
      if (child.form == wanted) return &child;
    }
    return nullptr;
  }
  bool is(std::string_view word) const { return form == Form::Word && text == word; }

  Form form;
  Range range;
  std::string text;  ///< Of a token, without its quotes or its prime.
  std::vector<Tree> children;
};

/// A module, or a structure of rewards.
struct Block {
  Tree name;
  std::vector<Tree> items;
  std::optional<Tree> renaming;
};

/// A model, or a file of properties.
struct File {
  std::optional<Tree> type;
  std::vector<Tree> declarations;  ///< Constants, formulas, labels and global variables.
  std::vector<Block> modules;
  std::vector<Block> rewards;
  std::optional<Tree> initial;
  std::vector<Tree> systems;     ///< Each may have a name before its process. The first is that of the model.
  std::vector<Tree> properties;  ///< Each has its whole text.
  std::vector<std::string> names;  ///< All that occur.
  std::vector<std::string> lost;   ///< Those that a unit with an error may have declared.
};

// These parse as much as they can. `offset` is added to every range.
File parse_model(const Source& source, const Budget& budget, Diagnostics& diagnostics);
File parse_properties(const Source& source, std::uint32_t offset, const Budget& budget,
                      Diagnostics& diagnostics);

}  // namespace mkc::prism
