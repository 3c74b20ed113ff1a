#include "compiler/syntax/ast.h"

#include "runtime/support/text.h"

namespace mkc {

std::string_view name_of(Syntax kind) {
  constexpr std::array<std::string_view, 25> kNames{
      "number",   "boolean",  "name", "label",    "operator", "group", "index",     "call",   "list",
      "if",       "chain",    "not",  "negative", "power",    "range", "for",       "filter", "definition",
      "function", "relation", "word", "rule",     "table",    "arrow", "transition"};
  static_assert(kNames.size() == static_cast<std::size_t>(Syntax::Transition) + 1);
  return kNames[static_cast<std::size_t>(kind)];
}

std::string unquoted(const Node& label) {
  return replaced(std::string_view(label.text).substr(1, label.text.size() - 2), "\"\"", "\"");
}

std::vector<Range> comments_of(const Ast& ast) {
  std::vector<Range> comments;
  for (const Token& token : ast.tokens) {
    if (token.kind == TokenKind::Comment) comments.push_back(token.range);
  }
  return comments;
}

}  // namespace mkc
