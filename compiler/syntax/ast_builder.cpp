#include "compiler/syntax/ast_builder.h"

#include <algorithm>
#include <iterator>

#include "MkcParser.h"
#include "runtime/support/ensure.h"

namespace mkc {
namespace {

using Context = AstBuilder::Context;

const Context* as_rule(const antlr4::tree::ParseTree* tree) {
  // Only a token has no children, since no rule matches the empty text.
  return tree->children.empty() ? nullptr : static_cast<const Context*>(tree);
}

const antlr4::Token& as_token(antlr4::tree::ParseTree* tree) {
  return *static_cast<antlr4::tree::TerminalNode*>(tree)->getSymbol();
}

bool is_chain(std::size_t rule) {
  return rule == MkcParser::RuleDisjunction || rule == MkcParser::RuleConjunction ||
         rule == MkcParser::RuleComparison || rule == MkcParser::RuleSum || rule == MkcParser::RuleProduct;
}

void append(std::vector<Node>& nodes, std::vector<Node> more) {
  std::move(more.begin(), more.end(), std::back_inserter(nodes));
}

}  // namespace

Statement AstBuilder::statement(const Context& context) const {
  Statement statement{static_cast<Keyword>(tokens_[0].type - 1),
                      {tokens_.front().range.begin, tokens_.back().range.end}};
  for (Node& item : items(context))
    (item.is_clause() ? statement.clauses : statement.items).push_back(std::move(item));
  return statement;
}

std::vector<Node> AstBuilder::items(const Context& context) const {
  std::vector<Node> nodes;
  for (antlr4::tree::ParseTree* child : context.children) {
    if (const Context* rule = as_rule(child)) {
      if (rule->getRuleIndex() == MkcParser::RuleClauses) {
        append(nodes, items(*rule));
      } else {
        nodes.push_back(node(*rule));
      }
      continue;
    }
    const std::size_t type = as_token(child).getType();
    const bool is_value = type == MkcParser::NAME || type == MkcParser::NUMBER ||
                          type == MkcParser::BOOLEAN || type == MkcParser::LABEL;
    if (is_value || is_chain(context.getRuleIndex())) nodes.push_back(leaf(as_token(child).getTokenIndex()));
  }
  return nodes;
}

Node AstBuilder::node(const Context& context) const {
  const std::size_t rule = context.getRuleIndex();
  if (context.children.size() == 1 && rule != MkcParser::RuleWord) {
    const Context* only = as_rule(context.children[0]);
    return only != nullptr ? node(*only) : leaf(context.start->getTokenIndex());
  }
  if (rule == MkcParser::RulePostfix || rule == MkcParser::RuleReference) return postfix(context);
  const Range range = range_of(context);
  const std::size_t opener = context.start->getType();
  std::vector<Node> children = items(context);
  const auto as = [&](Syntax kind) { return branch(kind, range, std::move(children)); };
  if (is_chain(rule)) return as(Syntax::Chain);
  switch (rule) {
    case MkcParser::RuleDefinition: return as(Syntax::Definition);
    case MkcParser::RuleFunction: {
      const bool has_parentheses = as_token(context.children[1]).getType() == MkcParser::LPAREN;
      return as(has_parentheses ? Syntax::Function : Syntax::Definition);
    }
    case MkcParser::RulePattern: return as(Syntax::List);
    case MkcParser::RuleAction:
      return as(context.stop->getType() == MkcParser::RBRACE ? Syntax::Table : Syntax::Rule);
    case MkcParser::RuleTransition: return as(Syntax::Transition);
    case MkcParser::RuleArrow: return as(Syntax::Arrow);
    case MkcParser::RuleLoop: return as(Syntax::For);
    case MkcParser::RuleFilter: return as(Syntax::Filter);
    case MkcParser::RuleRelation: return as(Syntax::Relation);
    case MkcParser::RuleWord: return as(Syntax::Word);
    case MkcParser::RuleFactor: return as(children.size() == 2 ? Syntax::Power : Syntax::Group);
    case MkcParser::RuleExponent: return as(opener == MkcParser::MINUS ? Syntax::Negative : Syntax::Group);
    case MkcParser::RuleExpression: return as(Syntax::Conditional);
    case MkcParser::RuleNegation: return as(Syntax::Not);
    case MkcParser::RuleRange: return as(Syntax::Interval);
    case MkcParser::RuleUnary: return as(opener == MkcParser::MINUS ? Syntax::Negative : Syntax::Power);
    case MkcParser::RuleAtom: return as(opener == MkcParser::LPAREN ? Syntax::Group : Syntax::List);
    default: throw InternalError("every rule of the grammar has a node");
  }
}

Node AstBuilder::postfix(const Context& context) const {
  const Context* first = as_rule(context.children[0]);
  Node result = first != nullptr ? node(*first) : leaf(context.start->getTokenIndex());
  for (std::size_t i = 1; i < context.children.size(); ++i) {
    const Context& suffix = *as_rule(context.children[i]);
    const Range range{result.range.begin, range_of(suffix).end};
    std::vector<Node> children;
    children.push_back(std::move(result));
    append(children, items(suffix));
    result = branch(suffix.getRuleIndex() == MkcParser::RuleSubscript ? Syntax::Index : Syntax::Call, range,
                    std::move(children));
  }
  return result;
}

Node AstBuilder::leaf(std::size_t token) const {
  const auto& [kind, type, range] = tokens_[token];
  const Syntax syntax = kind == TokenKind::Name      ? Syntax::Name
                        : kind == TokenKind::Number  ? Syntax::Number
                        : kind == TokenKind::Label   ? Syntax::Label
                        : type == MkcParser::BOOLEAN ? Syntax::Boolean
                                                     : Syntax::Operator;
  return {syntax, range, std::string(source_.text(range))};
}

Node AstBuilder::branch(Syntax kind, Range range, std::vector<Node> children) const {
  std::uint32_t depth = 0;
  for (const Node& child : children) depth = std::max(depth, child.depth);
  budget_.check(Limit::Nesting, depth, "this statement nests more deeply");
  return {kind, range, "", std::move(children), depth + 1};
}

Range AstBuilder::range_of(const Context& context) const {
  return {tokens_[context.start->getTokenIndex()].range.begin,
          tokens_[context.stop->getTokenIndex()].range.end};
}

}  // namespace mkc
