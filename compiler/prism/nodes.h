#pragma once

// Makes the syntax of .mkc, into which PRISM's expressions are translated. A node keeps the place of what it
// came from.

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "compiler/syntax/ast.h"

namespace mkc::prism {

template <class... Nodes>
std::vector<Node> nodes(Nodes... each) {
  std::vector<Node> all;
  (all.push_back(std::move(each)), ...);
  return all;
}

inline Node name(std::string text, Range range) {
  return {Syntax::Name, range, std::move(text)};
}

inline Node number(std::int64_t value, Range range) {
  Node size{Syntax::Number, range, std::to_string(std::abs(value))};
  return value < 0 ? Node{Syntax::Negative, range, "", nodes(std::move(size))} : size;
}

inline Node boolean(bool value, Range range) {
  return {Syntax::Boolean, range, value ? "true" : "false"};
}

inline Node branch(Syntax kind, Range range, std::vector<Node> children) {
  std::uint32_t depth = 0;
  for (const Node& child : children) depth = std::max(depth, child.depth);
  return {kind, range, "", std::move(children), depth + 1};
}

inline Node call(std::string function, Range range, std::vector<Node> arguments) {
  arguments.insert(arguments.begin(), name(std::move(function), range));
  return branch(Syntax::Call, range, std::move(arguments));
}

/// `operands` with `op` between them, or `otherwise` if there are none.
inline Node chain(const std::string& op, Range range, std::vector<Node> operands, Node otherwise = {}) {
  if (operands.size() < 2) return operands.empty() ? std::move(otherwise) : std::move(operands[0]);
  std::vector<Node> children;
  for (Node& operand : operands) {
    if (!children.empty()) children.push_back({Syntax::Operator, range, op});
    children.push_back(std::move(operand));
  }
  return branch(Syntax::Chain, range, std::move(children));
}

inline Node binary(Node a, const std::string& op, Node b, Range range) {
  return chain(op, range, nodes(std::move(a), std::move(b)));
}

inline Node negation(Node condition) {
  const Range range = condition.range;
  if (condition.kind == Syntax::Boolean) return boolean(condition.text == "false", range);
  return condition.kind == Syntax::Not ? std::move(condition.children[0])
                                       : branch(Syntax::Not, range, nodes(std::move(condition)));
}

inline Node choice(Node condition, Node yes, Node no, Range range) {
  if (condition.kind == Syntax::Boolean) return condition.text == "true" ? std::move(yes) : std::move(no);
  return branch(Syntax::Conditional, range, nodes(std::move(condition), std::move(yes), std::move(no)));
}

}  // namespace mkc::prism
