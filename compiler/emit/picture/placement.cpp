// Graphviz sees only boxes of the right size, never a label. So the layout is the same whichever fonts are
// installed, and SVG and TikZ share it.

#include "compiler/emit/picture/placement.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <sstream>

#include "compiler/syntax/diagnostic.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Point = Placement::Point;

/// The ends of an arrow, as Graphviz gets them.
struct Ends {
  Vertex upper;
  Vertex lower;
  bool points_up;
};

constexpr double kInch = 72;

/// When a breadth-first search meets each node. Within a component, arrows are laid out in that order.
std::vector<std::size_t> search_order(const Picture& picture) {
  std::vector<std::vector<Vertex>> successors(picture.is_marked.size());
  for (const Picture::Arrow& arrow : picture.arrows) successors[arrow.from].push_back(arrow.to);
  std::vector<std::size_t> order(successors.size(), SIZE_MAX);
  std::vector<Vertex> queue;
  const auto meet = [&](Vertex node) {
    if (order[node] != SIZE_MAX) return;
    order[node] = queue.size();
    queue.push_back(node);
  };
  for (Vertex root = 0, next = 0; root < order.size(); ++root) {
    for (meet(root); next < queue.size(); ++next) {
      for (const Vertex node : successors[queue[next]]) meet(node);
    }
  }
  return order;
}

/// Graphviz routes an arrow through each row that it crosses, and takes minutes over many thousands of those.
bool is_quick_to_lay_out(const Placement& placed, const std::vector<Ends>& ends) {
  constexpr std::size_t kMostCrossings = 3'000;
  std::vector<std::size_t> row(placed.nodes.size());
  std::size_t crossings = 0;
  for (bool has_moved = true; std::exchange(has_moved, false);) {
    crossings = row.size();
    for (const auto& [upper, lower, points_up] : ends) {
      if (upper != lower && row[lower] <= row[upper]) {
        row[lower] = row[upper] + 1;
        has_moved = true;
      }
      crossings += row[lower] - row[upper] + 1;
    }
  }
  return crossings <= kMostCrossings;
}

/// Returns the ends of each arrow.
std::vector<Ends> add_arrows(const Picture& picture, Placement& placed) {
  std::vector<Ends> ends;
  const std::vector<std::size_t> order = search_order(picture);
  std::map<std::pair<Vertex, Vertex>, std::pair<const Picture::Arrow*, std::size_t>> drawn;
  for (const Picture::Arrow& arrow : picture.arrows) {
    const auto opposite = drawn.find({arrow.to, arrow.from});
    if (arrow.kind == EdgeKind::Inner && arrow.from != arrow.to && opposite != drawn.end() &&
        opposite->second.first->label == arrow.label) {
      placed.arrows[opposite->second.second].is_double = true;
      continue;
    }
    drawn[{arrow.from, arrow.to}] = {&arrow, ends.size()};
    const bool points_up = arrow.kind != EdgeKind::Transition && order[arrow.from] > order[arrow.to];
    ends.push_back(points_up ? Ends{arrow.to, arrow.from, true} : Ends{arrow.from, arrow.to, false});
    placed.arrows.push_back({atoms_of(picture.arrow_labels[arrow.label]), arrow.kind});
  }
  return ends;
}

/// All the cells of a table have this size.
Point cell_size(const Picture::Table& table) {
  Point size{24, 22};
  for (const std::vector<Picture::Cell>& row : table) {
    for (const Picture::Cell& cell : row)
      size.x = std::max(size.x, Placement::kFontSize * width_of(atoms_of(cell.label)) + 12);
  }
  return size;
}

void place_cells(const Picture& picture, Placement& placed) {
  for (std::size_t i = 0; i < picture.tables.size(); ++i) {
    const Placement::Node& node = placed.nodes[i];
    const Point size = cell_size(picture.tables[i]);
    double y = node.centre.y + (node.size.y + size.y) / 2;
    for (const std::vector<Picture::Cell>& row : picture.tables[i]) {
      y -= size.y;
      double x = node.centre.x - (node.size.x + size.x) / 2;
      for (const auto& [label, is_marked] : row)
        placed.cells.push_back({atoms_of(label), is_marked, {x += size.x, y}, size});
    }
  }
  if (!picture.tables.empty()) placed.nodes.clear();
}

std::string boxes(const Picture& picture, const Placement& placed, const std::vector<Ends>& ends) {
  std::string dot = fmt::format(
      "digraph {{ rankdir={}; ranksep=0.3; nodesep=0.3; nslimit=20;\n"
      "node [shape=box, fixedsize=true, label=\"\"]; edge [dir=none];\n",
      picture.is_sideways ? "LR" : "TB");
  for (std::size_t i = 0; i < placed.nodes.size(); ++i) {
    const Placement::Node& node = placed.nodes[i];
    dot += fmt::format("{} [width={:.3f}, height={:.3f}];\n", i, node.size.x / kInch, node.size.y / kInch);
  }
  for (std::size_t i = 0; i < ends.size(); ++i) {
    // The colour is the only attribute that comes back, so it holds the number of the arrow.
    const Placement::Arrow& arrow = placed.arrows[i];
    dot += fmt::format(
        "{} -> {} [color=\"#{:06}\", weight={}, label=<<TABLE FIXEDSIZE=\"TRUE\" WIDTH=\"{:.0f}\" "
        "HEIGHT=\"22\" "
        "BORDER=\"0\"><TR><TD></TD></TR></TABLE>>];\n",
        ends[i].upper, ends[i].lower, i, arrow.kind == EdgeKind::Back ? 1 : 6,
        Placement::kFontSize * width_of(arrow.label) + 8);
  }
  return dot + "}\n";
}

void read_places(const std::string& plain, const std::vector<Ends>& ends, Placement& placed) {
  std::istringstream lines(plain);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream stream(line);
    std::vector<std::string> words;
    for (std::string word; stream >> word;) words.push_back(word);
    const auto point = [&](std::size_t i) {
      return Point{kInch * std::stod(words.at(i)), kInch * std::stod(words.at(i + 1))};
    };
    if (line.starts_with("graph ")) placed.size = point(2);
    if (line.starts_with("node ")) placed.nodes.at(std::stoul(words.at(1))).centre = point(2);
    if (!line.starts_with("edge ")) continue;
    const std::size_t number = std::stoul(words.back().substr(words.back().find('#') + 1));
    Placement::Arrow& arrow = placed.arrows.at(number);
    for (std::size_t i = 0; i < std::stoul(words.at(3)); ++i) arrow.curve.push_back(point(4 + 2 * i));
    if (ends[number].points_up) std::reverse(arrow.curve.begin(), arrow.curve.end());
    arrow.label_centre = point(words.size() - 4);
  }
  for (const Placement::Arrow& arrow : placed.arrows)
    ensure(arrow.curve.size() % 3 == 1, "Graphviz routes every arrow");
}

/// Graphviz puts separate graphs in one row, and its own packing loses their labels. So each is moved here.
void wrap_rows(const std::vector<Ends>& ends, Placement& placed) {
  constexpr double kGap = 24;
  constexpr double kNarrowest = 700;
  if (placed.size.x <= kNarrowest) return;
  std::vector<Vertex> link(placed.nodes.size());
  std::iota(link.begin(), link.end(), 0);
  const auto first_of = [&](Vertex node) {
    while (link[node] != node) node = link[node];
    return node;
  };
  for (const Ends& arrow : ends) {
    const Vertex a = first_of(arrow.upper);
    const Vertex b = first_of(arrow.lower);
    link[std::max(a, b)] = std::min(a, b);
  }
  struct Part {
    Point low{1e9, 1e9};
    Point high{-1e9, -1e9};
    std::vector<Point*> points;
  };
  std::map<Vertex, Part> parts;
  const auto add = [&](Vertex node, Point& centre, Point size) {
    Part& part = parts[first_of(node)];
    part.low = {std::min(part.low.x, centre.x - size.x / 2), std::min(part.low.y, centre.y - size.y / 2)};
    part.high = {std::max(part.high.x, centre.x + size.x / 2), std::max(part.high.y, centre.y + size.y / 2)};
    part.points.push_back(&centre);
  };
  for (Vertex node = 0; node < link.size(); ++node)
    add(node, placed.nodes[node].centre, placed.nodes[node].size);
  if (parts.size() == 1) return;
  for (std::size_t i = 0; i < ends.size(); ++i) {
    Placement::Arrow& arrow = placed.arrows[i];
    add(ends[i].upper, arrow.label_centre,
        {Placement::kFontSize * width_of(arrow.label), Placement::kFontSize});
    for (Point& point : arrow.curve) add(ends[i].upper, point, {});
  }
  const double widest = std::max(kNarrowest, std::sqrt(placed.size.x * placed.size.y));
  Point corner;  // From the top left.
  placed.size = {};
  for (const auto& [first, part] : parts) {
    const Point size{part.high.x - part.low.x, part.high.y - part.low.y};
    if (corner.x > 0 && corner.x + size.x > widest) corner = {0, placed.size.y + kGap};
    for (Point* point : part.points)
      *point = {point->x - part.low.x + corner.x, point->y - part.high.y - corner.y};
    placed.size = {std::max(placed.size.x, corner.x + size.x), std::max(placed.size.y, corner.y + size.y)};
    corner.x += size.x + kGap;
  }
  for (const auto& [first, part] : parts) {
    for (Point* point : part.points) point->y += placed.size.y;
  }
}

}  // namespace

void fail_too_large(const Picture& picture, Range origin) {
  throw InputError({Severity::Limit, "too-large-to-draw", origin,
                    fmt::format("a graph of {} and {} like this is too large to draw",
                                counted(picture.is_marked.size(), "vertex", "vertices"),
                                counted(picture.arrows.size(), "arrow")),
                    "draw a smaller chain or one --path, or lay out --format dot with Graphviz's sfdp"});
}

const Picture& picture_in(const Results& results) {
  return std::get<Picture>(results.items.at(0).kind);
}

Placement place(const Picture& picture, const Graphviz& graphviz, Range origin) {
  if (picture.is_marked.size() + picture.arrows.size() > 5'000) fail_too_large(picture, origin);
  Placement placed;
  for (Vertex vertex = 0; vertex < picture.is_marked.size(); ++vertex) {
    const Atoms label = atoms_of(picture.label_of(vertex));
    const Point size{std::max(Placement::kFontSize * width_of(label) + 12, 24.0), 22};
    placed.nodes.push_back({label, picture.is_marked[vertex], {}, label.empty() ? Point{7, 7} : size});
  }
  for (std::size_t i = 0; i < picture.tables.size(); ++i) {
    const Picture::Table& table = picture.tables[i];
    const Point cell = cell_size(table);
    placed.nodes[i].size = {cell.x * static_cast<double>(table[0].size()),
                            cell.y * static_cast<double>(table.size())};
    if (std::max(placed.nodes[i].size.x, placed.nodes[i].size.y) > 30'000) fail_too_large(picture, origin);
  }
  const std::vector<Ends> ends = add_arrows(picture, placed);
  const auto is_too_wide = [](const auto& part) { return width_of(part.label) > 150; };
  if (!is_quick_to_lay_out(placed, ends) ||
      std::any_of(placed.nodes.begin(), placed.nodes.end(), is_too_wide) ||
      std::any_of(placed.arrows.begin(), placed.arrows.end(), is_too_wide))
    fail_too_large(picture, origin);
  const std::optional<std::string> plain = graphviz(boxes(picture, placed, ends));
  if (!plain) {
    fail("no-graphviz", origin, "pictures are laid out by Graphviz, but its `dot` is not on the PATH",
         "install the package `graphviz`");
  }
  read_places(*plain, ends, placed);
  wrap_rows(ends, placed);
  place_cells(picture, placed);
  return placed;
}

}  // namespace mkc
