// The text of the loop graphs: their straight lines, and then the loops at each vertex.

#include <fmt/format.h>

#include "compiler/passes/text/ir_text.h"

#include <array>
#include <numeric>

#include "compiler/passes/text/written_tree.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Each dot is a new vertex, as in the paper's figures.
constexpr std::string_view kDot = "•";

class PictReader {
 public:
  explicit PictReader(IrReader& reader) : reader_(reader) {}

  LoopGraphs run() && {
    IrLines& lines = reader_.lines;
    lines.expect_heading("lines");
    do {
      read_straight_line(lines.take());
    } while (!lines.is_over() && !lines.is_at_heading("loops"));
    for (lines.take_heading("loops"); !lines.is_over();) read_loop(lines.take());
    LoopGraphs graphs = renumbered();
    reader_.verify([&] { verify_loops(graphs); },
                   [&](const IllFormed& finding) { return loops_[finding.node].range; });
    reader_.verify([&] { verify_paths(graphs); },
                   [&](const IllFormed& finding) { return paths_[finding.node].range; });
    return graphs;
  }

 private:
  struct Entry {
    IrLine::Text name;
    Vertex parent = kNoVertex;
    IrReader::Arrow arrow{};  ///< From its parent.
  };
  struct WrittenPath {
    IdealPath path;
    Range range;
  };
  struct WrittenLoop {
    Vertex at;
    Loop loop;
    Range range;
  };

  Vertex read_vertex(IrLine& line) {
    const std::uint32_t begin = line.offset();
    IrLine::Text name =
        line.take(".") ? IrLine::Text{std::string(kDot), line.since(begin)} : line.names("a vertex");
    const auto next = static_cast<Vertex>(vertices_.size());
    const auto has_name = [&](Vertex known) { return vertices_[known].name.text == name.text; };
    const Vertex vertex =
        name.text == kDot ? next : Vertex(index_.intern(std::hash<std::string>()(name.text), next, has_name));
    if (vertex < next) return vertex;
    reader_.budget.check(Limit::Mc, next + 1, "the file has more");
    vertices_.push_back({std::move(name)});
    return tree_.add_vertex();
  }

  /// Reads the vertex that `arrow` leads to from `from`.
  Vertex follow(Vertex from, const IrReader::Arrow& arrow, IrLine& line) {
    const Vertex to = read_vertex(line);
    Entry& entry = vertices_[to];
    if (to != kRoot && entry.parent == kNoVertex) {
      entry.parent = from;
      entry.arrow = arrow;
      tree_.add_edge(from, arrow.letter, to);
    } else if (entry.parent != from || entry.arrow.letter != arrow.letter || entry.arrow.kind != arrow.kind) {
      fail("ill-formed", line.since(arrow.range.begin),
           fmt::format("this is a second way into `{}`, but a loop graph has only one",
                       excerpt(entry.name.text)),
           "the last edge of a loop is written `~a~>`, and any other vertex needs a name of its own");
    }
    return to;
  }

  void read_straight_line(IrLine line) {
    const std::uint32_t begin = line.offset();
    Vertex at = read_vertex(line);
    if (at != kRoot)
      fail("ill-formed", line.since(begin), "each straight line must start at the root, as the first does");
    do {
      const IrReader::Arrow arrow = reader_.arrow(line);
      if (arrow.kind == EdgeKind::Back)
        fail("ill-formed", arrow.range, "a straight line has no back edge",
             "loops stand after the line `loops:`");
      at = follow(at, arrow, line);
    } while (!line.is_over() && !line.starts_with('['));
    const IrLine::Text element =
        line.element().value_or(vertices_[reader_.zero ? vertices_[at].parent : at].name);
    line.expect_end();
    paths_.push_back({{at, reader_.element(element.text)}, line.since(begin)});
  }

  void read_loop(IrLine line) {
    const std::uint32_t begin = line.offset();
    const Vertex first = read_vertex(line);
    Vertex at = first;
    IrReader::Arrow arrow = reader_.arrow(line);
    for (; arrow.kind != EdgeKind::Back; arrow = reader_.arrow(line)) at = follow(at, arrow, line);
    if (read_vertex(line) != first)
      fail("ill-formed", line.since(arrow.range.begin),
           "a loop must come back to the vertex where it starts");
    line.expect_end();
    loops_.push_back({first, {at, arrow.letter}, line.since(begin)});
  }

  LoopGraphs renumbered() {
    std::vector<Vertex> number;
    LoopGraphs graphs{.tree = tree_.in_shortlex_order(number), .zero = reader_.zero};
    graphs.is_transition.resize(vertices_.size());
    graphs.names.resize(vertices_.size());
    for (Vertex vertex = 0; vertex < vertices_.size(); ++vertex) {
      Entry& entry = vertices_[vertex];
      if (number[vertex] == kNoVertex)
        fail("unknown-vertex", entry.name.range,
             fmt::format("no line and no loop leads to `{}`", excerpt(entry.name.text)));
      graphs.is_transition[number[vertex]] = vertex != kRoot && entry.arrow.kind == EdgeKind::Transition;
      graphs.names[number[vertex]] = std::move(entry.name.text);
    }
    std::stable_sort(loops_.begin(), loops_.end(),
                     [&](const WrittenLoop& a, const WrittenLoop& b) { return number[a.at] < number[b.at]; });
    graphs.first_loop.resize(vertices_.size() + 1);
    for (const auto& [at, loop, range] : loops_) {
      ++graphs.first_loop[number[at] + 1];
      graphs.loops.push_back({number[loop.last], loop.letter});
    }
    std::partial_sum(graphs.first_loop.begin(), graphs.first_loop.end(), graphs.first_loop.begin());
    std::stable_sort(paths_.begin(), paths_.end(), [&](const WrittenPath& a, const WrittenPath& b) {
      return number[a.path.end] < number[b.path.end];
    });
    for (const auto& [path, range] : paths_) {
      if (!graphs.paths.empty() && graphs.paths.back().end == number[path.end])
        fail("ill-formed", range, "this straight line is listed twice");
      graphs.paths.push_back({number[path.end], path.element});
    }
    return graphs;
  }

  IrReader& reader_;
  WrittenTree tree_;
  std::vector<Entry> vertices_;
  IndexTable index_;
  std::vector<WrittenPath> paths_;
  std::vector<WrittenLoop> loops_;
};

}  // namespace

void write_pict(Output& out, const Legend& legend, const LoopGraphs& graphs) {
  const ShortlexTree& tree = graphs.tree;
  const Alphabet& alphabet = legend.alphabet;
  const auto name = [&](Vertex vertex) {
    return graphs.names.empty() ? alphabet.spell_vertex(tree, vertex) : graphs.names[vertex];
  };
  const auto write_line = [&](Vertex top, Vertex bottom) {
    out << "  " << name(top);
    for (const Vertex vertex : descent(tree, top, bottom)) {
      const EdgeKind kind = graphs.is_transition[vertex] ? EdgeKind::Transition : EdgeKind::Tree;
      out << " " << arrow_text(kind, alphabet.names[tree.last_letter[vertex]]) << " " << name(vertex);
    }
  };
  const std::array<std::string, 2> remarks{
      fmt::format("Pict: {}, {}.", counted(graphs.paths.size(), "loop graph"),
                  counted(graphs.loops.size(), "different loop")),
      "Each vertex of a straight line carries its loops, and so does each inner vertex of a loop."};
  write_header(out, Pass::Pict, remarks, legend);
  out << "lines:\n";
  for (const IdealPath& path : graphs.paths) {
    write_line(kRoot, path.end);
    const std::string element = legend.label_of_element(path.element);
    out << (element == name(graphs.zero ? tree.parent[path.end] : path.end) ? "" : " [" + element + "]")
        << "\n";
  }
  std::string_view before = "loops:\n";
  for (Vertex vertex = 0; vertex < tree.parent.size(); ++vertex) {
    if (!graphs.loops_at(vertex).empty()) out << std::exchange(before, "\n");
    for (const auto& [last, letter] : graphs.loops_at(vertex)) {
      write_line(vertex, last);
      out << " " << arrow_text(EdgeKind::Back, alphabet.names[letter]) << " " << name(vertex) << "\n";
    }
  }
}

LoopGraphs read_pict(IrReader& reader) {
  return PictReader(reader).run();
}

}  // namespace mkc
