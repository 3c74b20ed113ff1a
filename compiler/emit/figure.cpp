// Graphviz sees only boxes of the right size, never a label. So the layout is the same whichever fonts are
// installed, and SVG and TikZ share it.

#include "compiler/emit/figure.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <sstream>

#include "compiler/syntax/diagnostic.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Point = Figure::Point;
using Ends = std::pair<Vertex, Vertex>;

constexpr double kInch = 72;

[[noreturn]] void fail_size(const Picture& picture, Range place) {
  throw InputError({Severity::Limit, "too-large-to-draw", place,
                    fmt::format("a graph of {} and {} like this is too large to draw",
                                counted(picture.nodes.size(), "vertex", "vertices"),
                                counted(picture.arrows.size(), "arrow")),
                    "draw a smaller chain or one --path, or lay out --format dot with Graphviz's sfdp"});
}

/// The ends of an arrow, the upper one first. Transition edges lead down. Vertices are in shortlex order, so
/// within a component, words grow downwards.
Ends top_down(Ends ends, EdgeKind kind) {
  return kind == EdgeKind::Transition || ends.first < ends.second ? ends : Ends(ends.second, ends.first);
}

/// Graphviz routes an arrow through each row that it crosses, and takes minutes over many thousands of those.
bool is_quick_to_lay_out(const Figure& figure, const std::vector<Ends>& ends) {
  constexpr std::size_t kMostCrossings = 3'000;
  std::vector<std::size_t> row(figure.nodes.size());
  std::size_t crossings = 0;
  for (bool has_moved = true; std::exchange(has_moved, false);) {
    crossings = row.size();
    for (std::size_t i = 0; i < ends.size(); ++i) {
      const auto [upper, lower] = top_down(ends[i], figure.arrows[i].kind);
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
std::vector<Ends> add_arrows(const Picture& picture, Figure& figure) {
  std::vector<Ends> ends;
  std::map<Ends, std::pair<const Picture::Arrow*, std::size_t>> drawn;
  for (const Picture::Arrow& arrow : picture.arrows) {
    const auto opposite = drawn.find({arrow.to, arrow.from});
    if (arrow.kind == EdgeKind::Inner && arrow.from != arrow.to && opposite != drawn.end() &&
        opposite->second.first->label == arrow.label) {
      figure.arrows[opposite->second.second].is_double = true;
      continue;
    }
    drawn[{arrow.from, arrow.to}] = {&arrow, ends.size()};
    ends.emplace_back(arrow.from, arrow.to);
    figure.arrows.push_back({phrase_of(arrow.label, picture.arrow_script), arrow.kind});
  }
  return ends;
}

std::string boxes(const Picture& picture, const Figure& figure, const std::vector<Ends>& ends) {
  std::string dot = fmt::format(
      "digraph {{ rankdir={}; ranksep=0.3; nodesep=0.3; nslimit=20;\n"
      "node [shape=box, fixedsize=true, label=\"\"]; edge [dir=none];\n",
      picture.is_sideways ? "LR" : "TB");
  for (std::size_t i = 0; i < figure.nodes.size(); ++i) {
    const Figure::Node& node = figure.nodes[i];
    dot += fmt::format("{} [width={:.3f}, height={:.3f}];\n", i, node.size.x / kInch, node.size.y / kInch);
  }
  for (std::size_t i = 0; i < ends.size(); ++i) {
    // The colour is the only attribute that comes back, so it holds the number of the arrow.
    const Figure::Arrow& arrow = figure.arrows[i];
    const auto [upper, lower] = top_down(ends[i], arrow.kind);
    dot += fmt::format(
        "{} -> {} [color=\"#{:06}\", weight={}, label=<<TABLE FIXEDSIZE=\"TRUE\" WIDTH=\"{:.0f}\" "
        "HEIGHT=\"22\" "
        "BORDER=\"0\"><TR><TD></TD></TR></TABLE>>];\n",
        upper, lower, i, arrow.kind == EdgeKind::Back ? 1 : 6, Figure::kFontSize * width_of(arrow.label) + 8);
  }
  return dot + "}\n";
}

void read_places(const std::string& plain, const std::vector<Ends>& ends, Figure& figure) {
  std::istringstream lines(plain);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream stream(line);
    std::vector<std::string> words;
    for (std::string word; stream >> word;) words.push_back(word);
    const auto point = [&](std::size_t i) {
      return Point{kInch * std::stod(words.at(i)), kInch * std::stod(words.at(i + 1))};
    };
    if (line.starts_with("graph ")) figure.size = point(2);
    if (line.starts_with("node ")) figure.nodes.at(std::stoul(words.at(1))).centre = point(2);
    if (!line.starts_with("edge ")) continue;
    const std::size_t number = std::stoul(words.back().substr(words.back().find('#') + 1));
    Figure::Arrow& arrow = figure.arrows.at(number);
    for (std::size_t i = 0; i < std::stoul(words.at(3)); ++i) arrow.curve.push_back(point(4 + 2 * i));
    if (top_down(ends[number], arrow.kind) != ends[number])
      std::reverse(arrow.curve.begin(), arrow.curve.end());
    arrow.label_centre = point(words.size() - 4);
  }
  for (const Figure::Arrow& arrow : figure.arrows)
    ensure(arrow.curve.size() % 3 == 1, "Graphviz routes every arrow");
}

const char* colour_of(EdgeKind kind) {
  return kind == EdgeKind::Transition ? "blue" : kind == EdgeKind::Back ? "red" : "black";
}

/// The corners of the arrowhead at the end of `curve`. Pulls the end back, so that it does not blunt the tip.
std::vector<Point> take_head(std::vector<Point>& curve) {
  const Point tip = curve.back();
  const auto distance = [&](Point p) { return std::hypot(tip.x - p.x, tip.y - p.y); };
  const Point from =
      *std::find_if(curve.rbegin(), curve.rend() - 1, [&](Point p) { return distance(p) > 4; });
  const double length = std::max(distance(from), 1e-3);
  const Point unit{(tip.x - from.x) / length, (tip.y - from.y) / length};
  const auto at = [&](double back, double aside) {
    return Point{tip.x - back * unit.x - aside * unit.y, tip.y - back * unit.y + aside * unit.x};
  };
  curve.back() = at(4, 0);
  return {tip, at(8, 3), at(5.5, 0), at(8, -3)};
}

}  // namespace

Figure figure_of(const Picture& picture, Format format, const Graphviz& graphviz, Range place) {
  if (picture.nodes.size() + picture.arrows.size() > 5'000) fail_size(picture, place);
  Figure figure;
  for (const auto& [label, is_marked] : picture.nodes) {
    const Phrase phrase = label.empty() ? Phrase() : phrase_of(label, picture.node_script);
    const Point size{std::max(Figure::kFontSize * width_of(phrase) + 12, 24.0), 22};
    figure.nodes.push_back({phrase, is_marked, {}, label.empty() ? Point{7, 7} : size});
  }
  const std::vector<Ends> ends = add_arrows(picture, figure);
  const auto is_too_wide = [](const auto& part) { return width_of(part.label) > 150; };
  if (!is_quick_to_lay_out(figure, ends) ||
      std::any_of(figure.nodes.begin(), figure.nodes.end(), is_too_wide) ||
      std::any_of(figure.arrows.begin(), figure.arrows.end(), is_too_wide))
    fail_size(picture, place);
  const std::optional<std::string> plain = graphviz(boxes(picture, figure, ends));
  if (!plain) {
    fail("no-graphviz", place, "pictures are laid out by Graphviz, but its `dot` is not on the PATH",
         "install the package `graphviz`");
  }
  read_places(*plain, ends, figure);
  // TeX cannot measure much more than this.
  if (format == Format::Tikz && std::max(figure.size.x, figure.size.y) > 16'000) fail_size(picture, place);
  return figure;
}

void write_svg(Output& out, const Figure& figure) {
  constexpr double kMargin = 8;
  const auto flipped = [&](Point p) { return Point{p.x + kMargin, figure.size.y + kMargin - p.y}; };
  const auto listed = [&](std::span<const Point> points) {
    std::string text;
    for (const Point p : points) text += fmt::format(" {:.1f},{:.1f}", flipped(p).x, flipped(p).y);
    return text.substr(1);
  };
  const auto write_label = [&](Point centre, const Phrase& label, const char* colour) {
    out.print("<text x=\"{:.1f}\" y=\"{:.1f}\" fill=\"{}\">{}</text>", flipped(centre).x,
              flipped(centre).y + 4.5, colour, to_svg(label));
  };
  out.print(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0:.0f}pt\" height=\"{1:.0f}pt\" viewBox=\"0 0 "
      "{0:.0f} {1:.0f}\" "
      "font-family=\"'Latin Modern Roman', 'Times New Roman', Times, serif\" font-size=\"{2}\" "
      "text-anchor=\"middle\">\n"
      "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
      figure.size.x + 2 * kMargin, figure.size.y + 2 * kMargin, Figure::kFontSize);
  for (const Figure::Arrow& arrow : figure.arrows) {
    const char* colour = colour_of(arrow.kind);
    std::vector<Point> curve = arrow.curve;
    out << "<g class=\"" << name_of(arrow.kind) << "\">";
    for (int end = 0; end < 2; ++end) {
      if (end == 0 || arrow.is_double)
        out.print("<polygon points=\"{}\" fill=\"{}\"/>", listed(take_head(curve)), colour);
      std::reverse(curve.begin(), curve.end());
    }
    out.print("<path d=\"M {} C {}\" fill=\"none\" stroke=\"{}\" stroke-width=\"1.1\"{}/>",
              listed({curve.data(), 1}), listed(std::span(curve).subspan(1)), colour,
              arrow.kind == EdgeKind::Back ? " stroke-dasharray=\"4 3\"" : "");
    write_label(arrow.label_centre, arrow.label, colour);
    out << "</g>\n";
  }
  for (const auto& [label, is_marked, centre, size] : figure.nodes) {
    const Point middle = flipped(centre);
    out << (is_marked ? "<g class=\"marked\">" : "<g class=\"vertex\">");
    if (is_marked) {
      out.print(
          "<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{:.1f}\" height=\"{:.1f}\" rx=\"4\" fill=\"#eee\" "
          "stroke=\"#777\"/>",
          middle.x - size.x / 2, middle.y - size.y / 2, size.x, size.y);
    }
    label.empty() ? out.print("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"2.5\"/>", middle.x, middle.y)
                  : write_label(centre, label, "black");
    out << "</g>\n";
  }
  out << "</svg>\n";
}

void write_tikz(Output& out, const Figure& figure) {
  // The figure is laid out for its own font size, and a document has 10 to 12 points.
  constexpr double kScale = 11 / Figure::kFontSize;
  const auto at = [&](Point p) { return fmt::format("({:.1f},{:.1f})", p.x * kScale, p.y * kScale); };
  out << "% Written by mkc. Needs \\usepackage{amsmath,amssymb,tikz}.\n"
         "\\begin{tikzpicture}[x=1pt, y=1pt, >=stealth, semithick, inner sep=0pt,\n"
         "    transition/.style={blue}, back/.style={red, dashed}, inner/.style={}, tree/.style={},\n"
         "    marked/.style={draw=black!55, thin, fill=black!7, rounded corners=3pt}]\n";
  for (const auto& [label, is_marked, centre, size] : figure.nodes) {
    const std::string style = fmt::format("[marked, minimum width={:.1f}pt, minimum height={:.1f}pt]",
                                          size.x * kScale, size.y * kScale);
    label.empty()
        ? out.print("  \\fill {} circle (2pt);\n", at(centre))
        : out.print("  \\node{} at {} {{${}$}};\n", is_marked ? style : "", at(centre), to_latex(label));
  }
  for (const auto& [label, kind, is_double, curve, label_centre] : figure.arrows) {
    out.print("  \\draw[{}, {}] {}", name_of(kind), is_double ? "<->" : "->", at(curve[0]));
    for (std::size_t i = 1; i < curve.size(); i += 3)
      out.print(" .. controls {} and {} .. {}", at(curve[i]), at(curve[i + 1]), at(curve[i + 2]));
    out.print("\n    node at {} {{${}$}};\n", at(label_centre), to_latex(label));
  }
  out << "\\end{tikzpicture}\n";
}

}  // namespace mkc
