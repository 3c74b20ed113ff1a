#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/syntax/source.h"

namespace mkc {

enum class Keyword : std::uint8_t {
  Const,
  Def,
  Param,
  Generators,
  Relations,
  States,
  Start,
  Action,
  Transitions,
  Probability,
  Weight,
  State,
  Rates,
  Rate,
  Query,
  Assume,
};

inline constexpr std::array<std::string_view, 16> kKeywords{
    "const",       "def",         "param",  "generators", "relations", "states", "start", "action",
    "transitions", "probability", "weight", "state",      "rates",     "rate",   "query", "assume"};

inline std::string_view spelling(Keyword keyword) {
  return kKeywords[static_cast<std::size_t>(keyword)];
}

/// Beside each kind stand its children. A reference is a Name, or an Index of a Name. A pattern is a
/// Name, or a List of patterns.
enum class Syntax : std::uint8_t {
  Number,
  Boolean,
  Name,
  Label,  ///< none; its text has the quotes
  Operator,
  Group,        ///< what the parentheses hold
  Index,        ///< base, subscripts...
  Call,         ///< function, arguments...
  List,         ///< items..., clauses...
  Conditional,  ///< condition, then, else
  Chain,        ///< operand, Operator, operand, ..., all of one precedence
  Not,          ///< operand
  Negative,     ///< operand
  Power,        ///< base, exponent
  Interval,     ///< first, last
  For,          ///< pattern, what it runs over
  Filter,       ///< condition
  Definition,   ///< reference, value
  Function,     ///< reference, Name..., body
  Relation,     ///< Word, Word, ...
  Word,         ///< factors...
  Rule,         ///< reference, Name, image
  Table,        ///< reference, Arrow...
  Arrow,        ///< from, to
  Transition,   ///< Arrow, probability
};

std::string_view name_of(Syntax kind);

struct Node {
  Syntax kind;
  Range range;
  std::string text;  ///< Of a node without children.
  std::vector<Node> children;
  std::uint32_t depth = 1;

  const Node& operator[](std::size_t child) const { return children[child]; }
  bool is_clause() const { return kind == Syntax::For || kind == Syntax::Filter; }
  bool is_reference() const {
    return kind == Syntax::Name || (kind == Syntax::Index && children[0].kind == Syntax::Name);
  }
  /// The Name of a reference.
  const Node& stem() const { return kind == Syntax::Name ? *this : children[0]; }
  const Node& ungrouped() const {
    const Node* node = this;
    while (node->kind == Syntax::Group) node = node->children.data();
    return *node;
  }
};

/// What a Label says.
std::string unquoted(const Node& label);

/// Gives `node` and all below it the range that `place` makes of their own.
template <class Place>
void replace_ranges(Node& node, const Place& place) {
  node.range = place(node.range);
  for (Node& child : node.children) replace_ranges(child, place);
}

struct Statement {
  std::optional<Keyword> keyword;  ///< Absent only if the statement is broken.
  Range range;
  std::vector<Node> items;  ///< If the statement is broken, just the names in it.
  std::vector<Node> clauses;
  bool is_broken = false;
};

enum class TokenKind : std::uint8_t { Keyword, Reserved, Name, Number, Label, Symbol, Comment, Unknown };

struct Token {
  TokenKind kind;
  std::uint8_t type;  ///< The grammar's number for it.
  Range range;
};

struct Ast {
  std::vector<Statement> statements;
  std::vector<Token> tokens;  ///< Comments among them.
};

std::vector<Range> comments_of(const Ast& ast);

}  // namespace mkc
