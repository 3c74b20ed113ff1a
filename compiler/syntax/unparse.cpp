#include "compiler/syntax/parse.h"

#include <span>

#include "runtime/support/text.h"

namespace mkc {
namespace {

/// From loosest to tightest.
enum class Level : std::uint8_t { Choice, Or, And, Not, Comparison, Interval, Sum, Product, Unary, Atom };

Level level_of(const Node& node) {
  switch (node.kind) {
    case Syntax::Conditional: return Level::Choice;
    case Syntax::Not: return Level::Not;
    case Syntax::Interval: return Level::Interval;
    case Syntax::Negative:
    case Syntax::Power: return Level::Unary;
    case Syntax::Chain: break;
    default: return Level::Atom;
  }
  const std::string& op = node[1].text;
  return op == "or"                 ? Level::Or
         : op == "and"              ? Level::And
         : is_among(op, " + - ++ ") ? Level::Sum
         : is_among(op, " * / % ")  ? Level::Product
                                    : Level::Comparison;
}

std::string text_of(const Node& node, Level least = Level::Choice);

/// Items have commas between them, and clauses do not.
std::string listed(std::span<const Node> nodes) {
  std::string text;
  for (const Node& node : nodes)
    text += (&node == nodes.data() ? "" : node.is_clause() ? " " : ", ") + text_of(node);
  return text;
}

std::string bare_text_of(const Node& node) {
  const auto rest = [&] { return listed(std::span(node.children).subspan(1)); };
  switch (node.kind) {
    case Syntax::Group: return "(" + text_of(node[0]) + ")";
    case Syntax::Index: return text_of(node[0], Level::Atom) + "[" + rest() + "]";
    case Syntax::Call: return text_of(node[0], Level::Atom) + "(" + rest() + ")";
    case Syntax::List: return "[" + listed(node.children) + "]";
    case Syntax::Conditional:
      return "if " + text_of(node[0], Level::Or) + " then " + text_of(node[1], Level::Or) + " else " +
             text_of(node[2]);
    case Syntax::Not: return "not " + text_of(node[0], Level::Not);
    case Syntax::Negative: return "-" + text_of(node[0], Level::Atom);
    case Syntax::Power: return text_of(node[0], Level::Atom) + "^" + text_of(node[1], Level::Unary);
    case Syntax::Interval: return text_of(node[0], Level::Sum) + ".." + text_of(node[1], Level::Sum);
    case Syntax::For: return "for " + text_of(node[0]) + " in " + text_of(node[1], Level::Or);
    case Syntax::Filter: return "if " + text_of(node[0], Level::Or);
    case Syntax::Definition: return text_of(node[0]) + " = " + text_of(node[1]);
    case Syntax::Arrow: return text_of(node[0]) + " -> " + text_of(node[1]);
    case Syntax::Transition: return text_of(node[0]) + ": " + text_of(node[1], Level::Or);
    case Syntax::Chain: break;
    default: return node.text;
  }
  const Level own = level_of(node);
  const auto tighter = static_cast<Level>(static_cast<int>(own) + 1);
  // Comparisons side by side would make one chain, which means something else.
  std::string text = text_of(node[0], own == Level::Comparison ? tighter : own);
  for (std::size_t i = 1; i < node.children.size(); i += 2)
    text += " " + node[i].text + " " + text_of(node[i + 1], tighter);
  return text;
}

std::string text_of(const Node& node, Level least) {
  return level_of(node) < least ? "(" + bare_text_of(node) + ")" : bare_text_of(node);
}

}  // namespace

std::string unparse(const Statement& statement) {
  constexpr std::size_t kWidth = 100;
  std::string text(spelling(*statement.keyword));
  std::size_t line = 0;
  const auto add = [&](const Node& node, bool is_first) {
    const std::string piece = text_of(node);
    if (!is_first && !node.is_clause()) text += ',';
    const bool breaks = !is_first && text.size() - line + piece.size() > kWidth;
    if (breaks) line = text.size();
    text += (breaks ? "\n  " : " ") + piece;
  };
  for (const Node& item : statement.items) add(item, &item == statement.items.data());
  for (const Node& clause : statement.clauses) add(clause, false);
  return text + ";\n";
}

}  // namespace mkc
