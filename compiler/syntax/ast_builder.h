#pragma once

#include <span>
#include <vector>

#include "compiler/syntax/ast.h"
#include "runtime/support/budget.h"

namespace antlr4 {
class ParserRuleContext;
}

namespace mkc {

/// Turns ANTLR's parse tree of `tokens` into our AST.
class AstBuilder {
 public:
  using Context = antlr4::ParserRuleContext;

  AstBuilder(const Source& source, std::span<const Token> tokens, const Budget& budget)
      : source_(source), tokens_(tokens), budget_(budget) {}

  Statement statement(const Context& context) const;
  /// The nodes for the children of `context`, without punctuation.
  std::vector<Node> items(const Context& context) const;

 private:
  Node node(const Context& context) const;
  Node postfix(const Context& context) const;
  Node leaf(std::size_t token) const;
  Node branch(Syntax kind, Range range, std::vector<Node> children) const;
  Range range_of(const Context& context) const;

  const Source& source_;
  std::span<const Token> tokens_;
  const Budget& budget_;
};

}  // namespace mkc
