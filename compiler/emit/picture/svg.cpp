#include <fmt/format.h>

#include "compiler/emit/picture/placement.h"

#include <algorithm>
#include <cmath>

namespace mkc {
namespace {

using Point = Placement::Point;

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

void draw_in_svg(Output& out, const Placement& placed) {
  constexpr double kMargin = 8;
  const auto flipped = [&](Point p) { return Point{p.x + kMargin, placed.size.y + kMargin - p.y}; };
  const auto listed = [&](std::span<const Point> points) {
    std::string text;
    for (const Point p : points) text += fmt::format(" {:.1f},{:.1f}", flipped(p).x, flipped(p).y);
    return text.substr(1);
  };
  const auto write_label = [&](Point centre, const Atoms& label, const char* colour) {
    out.print("<text x=\"{:.1f}\" y=\"{:.1f}\" fill=\"{}\">{}</text>", flipped(centre).x,
              flipped(centre).y + 4.5, colour, to_svg(label));
  };
  out.print(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0:.0f}pt\" height=\"{1:.0f}pt\" viewBox=\"0 0 "
      "{0:.0f} {1:.0f}\" "
      "font-family=\"'Latin Modern Roman', 'Times New Roman', Times, serif\" font-size=\"{2}\" "
      "text-anchor=\"middle\">\n"
      "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n",
      placed.size.x + 2 * kMargin, placed.size.y + 2 * kMargin, Placement::kFontSize);
  for (const Placement::Arrow& arrow : placed.arrows) {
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
    if (!arrow.label.empty()) write_label(arrow.label_centre, arrow.label, colour);
    out << "</g>\n";
  }
  for (const auto& [label, is_marked, centre, size] : placed.nodes) {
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
  for (const auto& [label, is_marked, centre, size] : placed.cells) {
    out.print(
        R"(<g class="{}"><rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}" stroke="black"/>)",
        is_marked ? "group" : "cell", flipped(centre).x - size.x / 2, flipped(centre).y - size.y / 2, size.x,
        size.y, is_marked ? "#ddd" : "white");
    write_label(centre, label, "black");
    out << "</g>\n";
  }
  out << "</svg>\n";
}

void write_svg(Output& out, const Results& results, const Surroundings& surroundings) {
  draw_in_svg(out, place(picture_in(results), surroundings.graphviz, results.origin));
}

}  // namespace mkc
