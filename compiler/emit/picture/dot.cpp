#include "compiler/emit/picture/placement.h"

namespace mkc {
namespace {

std::string string_literal(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    // Graphviz reads entities even in a plain string.
    result += c == '&' ? "&amp;" : c == '\n' ? "\\n" : std::string(1, c);
  }
  return result + '"';
}

std::string markup_of(const Picture::Table& table) {
  std::string text = R"(<TABLE BORDER="0" CELLBORDER="1" CELLSPACING="0" COLOR="black">)";
  for (const std::vector<Picture::Cell>& row : table) {
    text += "<TR>";
    for (const auto& [label, is_marked] : row)
      text +=
          fmt::format("<TD{}>{}</TD>", is_marked ? " BGCOLOR=\"gray87\"" : "", xml_escaped(label.plain()));
    text += "</TR>";
  }
  return text + "</TABLE>";
}

}  // namespace

void write_dot(Output& out, const Results& results, const Surroundings& /*surroundings*/) {
  const Picture& picture = picture_in(results);
  out << "digraph " << picture.name << " {\n"
      << "  node [shape=box, style=rounded, color=white, width=0.3, height=0.3, margin=\"0.08,0.03\"];\n"
      << "  edge [arrowhead=vee, arrowsize=0.7];\n";
  for (std::size_t i = 0; i < picture.is_marked.size(); ++i) {
    const std::string label = picture.label_of(static_cast<Vertex>(i)).plain();
    if (!picture.tables.empty()) {
      out.print("  {} [shape=plain, label=<{}>];\n", i, markup_of(picture.tables[i]));
    } else if (label.empty()) {
      out.print("  {} [shape=point, color=black, width=0.07, height=0.07];\n", i);
    } else {
      out.print("  {} [label={}{}];\n", i, string_literal(label),
                picture.is_marked[i] ? ", style=\"rounded,filled\", color=gray40, fillcolor=gray92" : "");
    }
  }
  for (const auto& [from, to, label, kind] : picture.arrows) {
    const char* style = kind == EdgeKind::Transition ? ", color=blue, fontcolor=blue"
                        : kind == EdgeKind::Back     ? ", color=red, fontcolor=red, style=dashed"
                                                     : "";
    out.print("  {} -> {} [label={}{}];\n", from, to,
              string_literal(" " + picture.arrow_labels[label].plain() + " "), style);
  }
  out << "}\n";
}

}  // namespace mkc
