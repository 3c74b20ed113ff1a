#include "compiler/emit/drawing.h"

#include <algorithm>
#include <cmath>

namespace mkc {
namespace {

using Point = Figure::Point;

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
  // The narrowest usual line has 345 points.
  const bool may_overflow = figure.size.x * kScale > 340;
  out << "% Written by mkc. Needs \\usepackage{amsmath,amssymb,tikz}.\n";
  if (may_overflow)
    out << "\\noindent\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n";
  out << "\\begin{tikzpicture}[x=1pt, y=1pt, >=stealth, semithick, inner sep=0pt,\n"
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
  out << (may_overflow ? "\\end{tikzpicture}}\n" : "\\end{tikzpicture}\n");
}

}  // namespace mkc
