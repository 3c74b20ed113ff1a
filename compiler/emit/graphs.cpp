#include "compiler/emit/graphs.h"

#include <array>

#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr auto kInline = JsonWriter::Layout::Inline;

std::string arrow(EdgeKind kind, const std::string& letter) {
  const std::string shaft = kind == EdgeKind::Transition ? "=" : kind == EdgeKind::Back ? "~" : "-";
  return shaft + letter + shaft + "> ";
}

void write_vertex(JsonWriter& json, const Alphabet& alphabet, const Word& word, bool in_ideal) {
  const auto members = [&] {
    write_word(json, alphabet, word);
    json.key("in_ideal").value(in_ideal);
  };
  json.object(members, kInline);
}

void write_edge(JsonWriter& json, const Alphabet& alphabet, const Drawing::Edge& edge) {
  const auto members = [&] {
    json.key("from").value(edge.from);
    json.key("letter").value(alphabet.names[edge.letter]);
    json.key("to").value(edge.to);
    json.key("kind").value(name_of(edge.kind));
  };
  json.object(members, kInline);
}

}  // namespace

void write_word(JsonWriter& json, const Alphabet& alphabet, const Word& word) {
  json.key("word").array(
      word, [&](Letter letter) { json.value(alphabet.names[letter]); }, kInline);
}

void write_text(Output& out, Pipeline& pipeline, std::string_view title, const GraphIr& ir) {
  const Alphabet& alphabet = pipeline.alphabet();
  std::array<std::size_t, 4> edges{};
  ir.for_each_edge(
      [&](Vertex from, Letter letter, Vertex) { ++edges[static_cast<std::size_t>(ir.kind(from, letter))]; });
  std::vector<std::string> kinds;
  for (const EdgeKind kind : {EdgeKind::Transition, EdgeKind::Inner, EdgeKind::Tree, EdgeKind::Back}) {
    const std::size_t count = edges[static_cast<std::size_t>(kind)];
    if (count > 0)
      kinds.push_back(counted(count, std::string(name_of(kind)) + " edge") + " " + arrow(kind, "a"));
    if (count > 0) kinds.back().pop_back();
  }
  out << fmt::format(fmt::runtime(title), ir.zero ? "S ∪ {□}, A ∪ {□}" : "S, A")
      << (ir.only_path ? " along " + alphabet.spell(*ir.only_path) : "") << ": "
      << counted(ir.size(), "vertex", "vertices") << ", " << joined(kinds, ", ") << ".\n"
      << "A star marks the ideal, and brackets hold the element where it has another name.\n\n";
  const auto heading = [&](Vertex vertex) {
    std::string word = alphabet.spell_vertex(ir.tree, vertex);
    const std::string element = ir.element[vertex] == kNoVertex
                                    ? alphabet.names.back()
                                    : pipeline.analysis().label_of_element(ir.element[vertex]);
    return element == word ? word : word + " [" + element + "]";
  };
  // The last vertices have the longest words.
  constexpr Vertex kMeasured = 200;
  std::vector<std::string> headings;
  for (Vertex vertex = ir.size() - std::min(ir.size(), kMeasured); vertex < ir.size(); ++vertex)
    headings.push_back(heading(vertex));
  const std::size_t width = column_width(headings);
  for (Vertex from = 0; from < ir.size(); ++from) {
    out << (ir.in_ideal[from] ? "* " : "  ") << padded(heading(from), width);
    std::string_view separator = "  ";
    for (Letter letter = 0; letter < ir.letters(); ++letter) {
      const Vertex to = ir.graph.target(from, letter);
      if (to == kNoVertex) continue;
      out << std::exchange(separator, ", ") << arrow(ir.kind(from, letter), alphabet.names[letter])
          << alphabet.spell_vertex(ir.tree, to);
    }
    out << "\n";
  }
}

void write_members(JsonWriter& json, const Alphabet& alphabet, const GraphIr& ir) {
  json.key("vertices").array(indices_below(ir.size()), [&](Vertex vertex) {
    write_vertex(json, alphabet, ir.tree.word(vertex), ir.in_ideal[vertex]);
  });
  json.key("edges").array(indices_below(ir.size()), [&](Vertex from) {
    for (Letter letter = 0; letter < ir.letters(); ++letter) {
      const Vertex to = ir.graph.target(from, letter);
      if (to != kNoVertex) write_edge(json, alphabet, {from, letter, to, ir.kind(from, letter)});
    }
  });
}

void write_text(Output& out, const Alphabet& alphabet, const LoopGraphs& graphs) {
  const ShortlexTree& tree = graphs.tree;
  const auto write_line = [&](Vertex top, Vertex bottom) {
    out << "  " << alphabet.spell_vertex(tree, top);
    for (const Vertex vertex : descent(tree, top, bottom)) {
      const EdgeKind kind = graphs.is_transition[vertex] ? EdgeKind::Transition : EdgeKind::Tree;
      out << " " << arrow(kind, alphabet.names[tree.last_letter[vertex]])
          << alphabet.spell_vertex(tree, vertex);
    }
  };
  out << "Pict: " << counted(graphs.paths.size(), "loop graph") << ", "
      << counted(graphs.loops.size(), "different loop") << ".\n"
      << "Each vertex of a straight line carries its loops, and so does each inner vertex of a "
         "loop.\n\nStraight lines\n";
  for (const IdealPath& path : graphs.paths) {
    write_line(kRoot, path.end);
    out << "\n";
  }
  for (Vertex vertex = 0; vertex < tree.parent.size(); ++vertex) {
    if (!graphs.loops_at(vertex).empty()) out << "\nLoops at " << alphabet.spell_vertex(tree, vertex) << "\n";
    for (const auto& [last, letter] : graphs.loops_at(vertex)) {
      write_line(vertex, last);
      out << " " << arrow(EdgeKind::Back, alphabet.names[letter]) << alphabet.spell_vertex(tree, vertex)
          << "\n";
    }
  }
}

void write_members(JsonWriter& json, const Alphabet& alphabet, const LoopGraphs& graphs) {
  json.key("paths").array(graphs.paths, [&](const IdealPath& path) {
    const Drawing drawing = draw(graphs, path);
    json.object([&] {
      write_word(json, alphabet, graphs.tree.word(path.end));
      json.key("vertices").array(drawing.original, [&](Vertex vertex) {
        write_vertex(json, alphabet, graphs.tree.word(vertex), vertex == path.end);
      });
      json.key("edges").array(drawing.edges,
                              [&](const Drawing::Edge& edge) { write_edge(json, alphabet, edge); });
    });
  });
}

}  // namespace mkc
