#include "compiler/emit/syntax_tree.h"

#include <array>

namespace mkc {
namespace {

std::string_view name_of(Syntax kind) {
  constexpr std::array<std::string_view, 24> kNames{
      "number",     "boolean",  "name",     "operator", "group", "index", "call",  "list",
      "if",         "chain",    "not",      "negative", "power", "range", "for",   "filter",
      "definition", "function", "relation", "word",     "rule",  "table", "arrow", "transition"};
  static_assert(kNames.size() == static_cast<std::size_t>(Syntax::Transition) + 1);
  return kNames[static_cast<std::size_t>(kind)];
}

void write_node(Output& out, const Node& node) {
  if (!node.text.empty()) {
    out << node.text;
    return;
  }
  out << "(" << name_of(node.kind);
  for (const Node& child : node.children) write_node(out << " ", child);
  out << ")";
}

void write_range(JsonWriter& json, Range range) {
  json.key("range").array(
      std::array{range.begin, range.end}, [&](std::uint32_t offset) { json.value(offset); },
      JsonWriter::Layout::Inline);
}

void write_nodes(JsonWriter& json, const std::vector<Node>& nodes) {
  json.array(nodes, [&](const Node& node) {
    const auto members = [&] {
      json.key("kind").value(name_of(node.kind));
      write_range(json, node.range);
      node.text.empty() ? write_nodes(json.key("children"), node.children)
                        : json.key("text").value(node.text);
    };
    json.object(members, JsonWriter::Layout::Inline);
  });
}

std::vector<Range> comments_of(const Ast& ast) {
  std::vector<Range> comments;
  for (const Token& token : ast.tokens) {
    if (token.kind == TokenKind::Comment) comments.push_back(token.range);
  }
  return comments;
}

}  // namespace

void write_text(Output& out, const Source& source, const Ast& ast) {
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

void write_members(JsonWriter& json, const Source& source, const Ast& ast) {
  json.key("statements").array(ast.statements, [&](const Statement& statement) {
    json.object([&] {
      json.key("keyword").value(spelling(*statement.keyword));
      write_range(json, statement.range);
      write_nodes(json.key("items"), statement.items);
      write_nodes(json.key("clauses"), statement.clauses);
    });
  });
  json.key("comments").array(comments_of(ast), [&](Range range) {
    const auto members = [&] {
      write_range(json, range);
      json.key("text").value(source.text(range));
    };
    json.object(members, JsonWriter::Layout::Inline);
  });
}

}  // namespace mkc
