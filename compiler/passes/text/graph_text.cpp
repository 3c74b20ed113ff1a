// The text of the three graphs: a line for each vertex, with its edges.

#include <fmt/format.h>

#include "compiler/passes/text/ir_text.h"

#include <array>

#include "runtime/support/text.h"

namespace mkc {
namespace {

std::string title_of(Pass pass, const Legend& legend, const GraphIr& ir) {
  std::array<std::size_t, 4> edges{};
  ir.for_each_edge(
      [&](Vertex from, Letter letter, Vertex) { ++edges[static_cast<std::size_t>(ir.kind(from, letter))]; });
  std::vector<std::string> counts{counted(ir.size(), "vertex", "vertices")};
  for (const EdgeKind kind : {EdgeKind::Transition, EdgeKind::Inner, EdgeKind::Tree, EdgeKind::Back}) {
    if (const std::size_t count = edges[static_cast<std::size_t>(kind)])
      counts.push_back(counted(count, std::string(name_of(kind)) + " edge") + " " + arrow_text(kind, "a"));
  }
  return fmt::format("{}({}){}: {}.",
                     pass == Pass::Cayley ? "RCay"
                     : pass == Pass::Kr   ? "KR"
                                          : "Mc ∘ KR",
                     ir.zero ? "S ∪ {□}, A ∪ {□}" : "S, A",
                     ir.only_path ? " along " + legend.alphabet.spell(*ir.only_path) : "",
                     joined(counts, ", "));
}

/// Reads the vertices in the order of the file, and then renumbers them. The first is the root.
class GraphReader {
 public:
  GraphReader(IrReader& reader, Limit limit)
      : reader_(reader), limit_(limit), graph_(reader.legend.alphabet.size()) {
    if (IrLine line = reader.lines.peek(); reader.pass != Pass::Cayley && line.take_heading("along")) {
      const IrLine::Text word = line.names("a word");
      only_path_ = reader.word(word);
      path_range_ = word.range;
      line.expect_end();
      reader.lines.take();
    }
    reader.lines.expect_heading("vertices");
    do {
      read_vertex(reader.lines.take());
    } while (!reader.lines.is_over());
  }

  template <class Ir>
  Ir finish() {
    check_declared();
    Ir ir;
    Renumbered ordered = in_shortlex_order(graph_);
    original_ = std::move(ordered.original);
    check_reached();
    ir.graph = std::move(ordered.graph);
    ir.tree = ShortlexTree(ir.graph);
    ir.zero = reader_.zero;
    ir.only_path = only_path_;
    for (const Vertex vertex : original_) {
      ir.in_ideal.push_back(vertices_[vertex].is_starred);
      ir.element.push_back(vertices_[vertex].element);
      for (Letter letter = 0; letter < graph_.letters(); ++letter)
        ir.kinds.push_back(kinds_[slot(vertex, letter)]);
    }
    return ir;
  }

  template <class Ir>
  Ir verified(Ir ir) const {
    reader_.verify([&] { verify(ir); }, [&](const IllFormed& finding) { return place_of(finding); });
    if (only_path_) check_only_path(ir);
    return ir;
  }

 private:
  struct Entry {
    std::string name;
    Range range;  ///< Of its name on its own line, or until that is read, of its first mention.
    bool has_line = false;
    bool is_starred = false;
    Vertex element = 0;
  };

  std::size_t slot(Vertex from, Letter letter) const { return std::size_t{from} * graph_.letters() + letter; }

  Vertex number_of(IrLine::Text name) {
    const Vertex vertex = index_.intern(std::hash<std::string>()(name.text), graph_.size(),
                                        [&](Vertex known) { return vertices_[known].name == name.text; });
    if (vertex < graph_.size()) return vertex;
    check_size(reader_.budget, limit_, vertex + 1, graph_.letters(),
               [] { return std::string("the file has more"); });
    vertices_.push_back({std::move(name.text), name.range});
    kinds_.resize(slot(vertex + 1, 0), EdgeKind::Inner);
    arrows_.resize(kinds_.size());
    return graph_.add_vertex();
  }

  void refuse_mark(Range range) const {
    if (!reader_.is_unmarked) return;
    fail("ill-formed", range, "a `graph` has no marks, since the pass Cayley finds them",
         "write each edge as `-a->` and no `*`, or say `cayley` in the first line");
  }

  void read_vertex(IrLine line) {
    const std::uint32_t begin = line.offset();
    const bool is_starred = line.take("*");
    if (is_starred) refuse_mark(line.since(begin));
    const IrLine::Text name = line.names("a vertex");
    const Vertex from = number_of(name);
    if (vertices_[from].has_line)
      fail("duplicate-name", name.range,
           fmt::format("the vertex `{}` already has a line", excerpt(name.text)));
    vertices_[from] = {name.text, name.range, true, is_starred,
                       reader_.element(line.element().value_or(name).text)};
    for (bool is_first = true; !line.is_over(); is_first = false) {
      if (!is_first) line.expect(",");
      read_edge(from, line);
    }
  }

  void read_edge(Vertex from, IrLine& line) {
    const auto [kind, letter, range] = reader_.arrow(line);
    if (kind != EdgeKind::Inner) refuse_mark(range);
    if (kind == EdgeKind::Back && reader_.pass != Pass::Mc)
      fail("ill-formed", range, "only Mc has back edges",
           "here an edge is `-a->`, or `=a=>` if it has no way back");
    if (graph_.target(from, letter) != kNoVertex)
      fail("ill-formed", range, "this vertex already has an edge with this letter");
    const Vertex to = number_of(line.names("a vertex"));
    graph_.set_target(from, letter, to);
    kinds_[slot(from, letter)] = kind == EdgeKind::Inner && reader_.pass == Pass::Mc ? EdgeKind::Tree : kind;
    arrows_[slot(from, letter)] = range;
  }

  void check_declared() const {
    for (const Entry& vertex : vertices_) {
      if (vertex.has_line) continue;
      fail("unknown-vertex", vertex.range, fmt::format("the vertex `{}` has no line", excerpt(vertex.name)),
           "each vertex needs a line of its own, even if it has no edges");
    }
  }

  void check_reached() const {
    std::vector<bool> is_reached(vertices_.size());
    for (const Vertex vertex : original_) is_reached[vertex] = true;
    for (Vertex vertex = 0; vertex < vertices_.size(); ++vertex) {
      if (is_reached[vertex]) continue;
      fail("ill-formed", vertices_[vertex].range, "the root does not reach this vertex",
           "the first vertex is the root");
    }
  }

  void check_only_path(const GraphIr& ir) const {
    if (const std::optional<std::string> fault = fault_of_path(ir, *only_path_, reader_.legend.alphabet))
      fail("ill-formed", path_range_, "this word " + *fault);
  }

  Range place_of(const IllFormed& finding) const {
    const Vertex vertex = original_[finding.node];
    return finding.letter ? arrows_[slot(vertex, *finding.letter)] : vertices_[vertex].range;
  }

  IrReader& reader_;
  Limit limit_;
  LabelledGraph graph_;
  std::vector<Entry> vertices_;
  IndexTable index_;
  std::vector<EdgeKind> kinds_;
  std::vector<Range> arrows_;
  std::vector<Vertex> original_;  ///< For each vertex in shortlex order, its number in the file.
  std::optional<Word> only_path_;
  Range path_range_;
};

}  // namespace

void write_graph(Output& out, Pass pass, const Legend& legend, const GraphIr& ir) {
  const Alphabet& alphabet = legend.alphabet;
  const std::array<std::string, 2> remarks{
      title_of(pass, legend, ir),
      "A star marks the ideal, and brackets hold the element where it has another name."};
  write_header(out, pass, remarks, legend);
  if (ir.only_path) out << "along: " << alphabet.spell(*ir.only_path) << "\n";
  out << "vertices:\n";
  const auto heading = [&](Vertex vertex) {
    std::string word = alphabet.spell_vertex(ir.tree, vertex);
    const std::string element = ir.element[vertex] == kNoVertex ? std::string(kZeroName)
                                                                : legend.label_of_element(ir.element[vertex]);
    return element == word ? word : word + " [" + element + "]";
  };
  // The last vertices have the longest words.
  constexpr std::uint32_t kMeasured = 200;
  std::vector<std::string> headings;
  for (Vertex vertex = ir.size() - std::min<std::uint32_t>(ir.size(), kMeasured); vertex < ir.size();
       ++vertex)
    headings.push_back(heading(vertex));
  const std::size_t width = column_width(headings);
  for (Vertex from = 0; from < ir.size(); ++from) {
    out << (ir.in_ideal[from] ? "* " : "  ");
    bool is_first = true;
    for (Letter letter = 0; letter < ir.letters(); ++letter) {
      const Vertex to = ir.graph.target(from, letter);
      if (to == kNoVertex) continue;
      std::exchange(is_first, false) ? out << padded(heading(from), width) << "  " : out << ", ";
      out << arrow_text(ir.kind(from, letter), alphabet.names[letter]) << " "
          << alphabet.spell_vertex(ir.tree, to);
    }
    out << (is_first ? heading(from) : "") << "\n";
  }
}

CayleyGraph read_cayley(IrReader& reader) {
  GraphReader graph(reader, Limit::Elements);
  auto cayley = graph.finish<CayleyGraph>();
  cayley.r_classes = components_of(cayley.graph);
  return graph.verified(reader.is_unmarked ? marked(cayley, false) : std::move(cayley));
}

KrGraph read_kr(IrReader& reader) {
  GraphReader graph(reader, Limit::Kr);
  return graph.verified(graph.finish<KrGraph>());
}

McGraph read_mc(IrReader& reader) {
  GraphReader graph(reader, Limit::Mc);
  return graph.verified(graph.finish<McGraph>());
}

}  // namespace mkc
