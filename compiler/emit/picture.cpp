#include "compiler/emit/picture.h"

#include <map>

#include "compiler/emit/typesetter.h"

namespace mkc {
namespace {

std::string quoted(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') result += '\\';
    // Graphviz reads entities even in a plain string.
    result += c == '&' ? "&amp;" : c == '\n' ? "\\n" : std::string(1, c);
  }
  return result + '"';
}

}  // namespace

Picture picture_of(std::string name, const GraphIr& ir, const Alphabet& alphabet) {
  Picture picture{std::move(name), script_of_words(alphabet), Script::Word};
  for (Vertex from = 0; from < ir.size(); ++from) {
    picture.nodes.push_back({alphabet.spell_vertex(ir.tree, from), ir.in_ideal[from]});
    std::map<Vertex, std::size_t> arrow_to;
    for (Letter letter = 0; letter < ir.letters(); ++letter) {
      const Vertex to = ir.graph.target(from, letter);
      if (to == kNoVertex || (to == from && ir.in_ideal[from])) continue;
      const auto [entry, is_new] = arrow_to.try_emplace(to, picture.arrows.size());
      if (is_new) picture.arrows.push_back({from, to, "", ir.kind(from, letter)});
      picture.arrows[entry->second].label += (is_new ? "" : ", ") + alphabet.names[letter];
    }
  }
  return picture;
}

Picture picture_of(const LoopGraphs& graphs, const Alphabet& alphabet) {
  Picture picture{"pict", script_of_words(alphabet), Script::Word};
  for (const IdealPath& path : graphs.paths) {
    const Drawing drawing = draw(graphs, path);
    const auto first = static_cast<Vertex>(picture.nodes.size());
    for (Vertex copy = 0; copy < drawing.original.size(); ++copy) {
      picture.nodes.push_back(
          {copy <= drawing.end ? alphabet.spell_vertex(graphs.tree, drawing.original[copy]) : "",
           copy == drawing.end});
    }
    for (const auto& [from, letter, to, kind] : drawing.edges) {
      picture.arrows.push_back({first + from, first + to, alphabet.names[letter], kind});
    }
  }
  return picture;
}

Picture picture_of(Analysis& analysis) {
  const Chain& chain = analysis.chain();
  Picture picture{"chain", script_of_states(analysis.model()), Script::Formula, true};
  std::vector<std::string> weights;
  FormulaPrinter printer;
  for (const RationalFunction& weight : chain.transitions.weights().all())
    weights.push_back(printer(analysis.model().simplified(weight)));
  for (Vertex from = 0; from < chain.size(); ++from) {
    picture.nodes.push_back({analysis.labels()[from], chain.is_recurrent(from)});
    for (std::size_t i = 0; i < chain.transitions.successors(from).size(); ++i) {
      const Vertex to = chain.transitions.successors(from)[i];
      const bool stays = chain.components.of(from) == chain.components.of(to);
      picture.arrows.push_back({from, to, weights[chain.transitions.weight_ids(from)[i]],
                                stays ? EdgeKind::Inner : EdgeKind::Transition});
    }
  }
  return picture;
}

void write_dot(Output& out, const Picture& picture) {
  out << "digraph " << picture.name << " {\n"
      << "  node [shape=box, style=rounded, color=white, width=0.3, height=0.3, margin=\"0.08,0.03\"];\n"
      << "  edge [arrowhead=vee, arrowsize=0.7];\n";
  for (std::size_t i = 0; i < picture.nodes.size(); ++i) {
    const auto& [label, is_marked] = picture.nodes[i];
    if (label.empty()) {
      out.print("  {} [shape=point, color=black, width=0.07, height=0.07];\n", i);
    } else {
      out.print("  {} [label={}{}];\n", i, quoted(label),
                is_marked ? ", style=\"rounded,filled\", color=gray40, fillcolor=gray92" : "");
    }
  }
  for (const auto& [from, to, label, kind] : picture.arrows) {
    const char* style = kind == EdgeKind::Transition ? ", color=blue, fontcolor=blue"
                        : kind == EdgeKind::Back     ? ", color=red, fontcolor=red, style=dashed"
                                                     : "";
    out.print("  {} -> {} [label={}{}];\n", from, to, quoted(" " + label + " "), style);
  }
  out << "}\n";
}

}  // namespace mkc
