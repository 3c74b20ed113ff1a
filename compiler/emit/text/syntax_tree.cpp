#include "compiler/emit/text/syntax_tree.h"

namespace mkc {
namespace {

void write_node(Output& out, const Node& node) {
  if (!node.text.empty()) {
    out << node.text;
    return;
  }
  out << "(" << name_of(node.kind);
  for (const Node& child : node.children) write_node(out << " ", child);
  out << ")";
}

}  // namespace

void write_syntax_tree(Output& out, const Source& source, const Ast& ast) {
  const std::vector<Range> comments = comments_of(ast);
  auto comment = comments.begin();
  const auto write_comments_before = [&](std::size_t offset) {
    for (; comment != comments.end() && comment->begin < offset; ++comment) {
      out.print("{}: comment {}\n", source.line_of(comment->begin) + 1, source.text(*comment));
    }
  };
  for (const Statement& statement : ast.statements) {
    write_comments_before(statement.range.begin);
    out.print("{}: {}\n", source.line_of(statement.range.begin) + 1, spelling(*statement.keyword));
    for (const std::vector<Node>* nodes : {&statement.items, &statement.clauses}) {
      for (const Node& node : *nodes) {
        write_node(out << "  ", node);
        out << "\n";
      }
    }
  }
  write_comments_before(source.text().size());
}

}  // namespace mkc
