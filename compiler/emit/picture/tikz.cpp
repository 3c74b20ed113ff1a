#include <algorithm>

#include "compiler/emit/picture/placement.h"

namespace mkc {

void write_tikz(Output& out, const Results& results, const Surroundings& surroundings) {
  const Placement placed = place(picture_in(results), surroundings.graphviz, results.origin);
  // TeX cannot measure much more than this.
  if (std::max(placed.size.x, placed.size.y) > 16'000) fail_too_large(picture_in(results), results.origin);
  // The picture is laid out for its own font size, and a document has 10 to 12 points.
  constexpr double kScale = 11 / Placement::kFontSize;
  const auto at = [&](Placement::Point p) {
    return fmt::format("({:.1f},{:.1f})", p.x * kScale, p.y * kScale);
  };
  // The narrowest usual line has 345 points.
  const bool may_overflow = placed.size.x * kScale > 340;
  out << "% Written by mkc. Needs \\usepackage{amsmath,amssymb,tikz}.\n";
  if (may_overflow)
    out << "\\noindent\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n";
  out << "\\begin{tikzpicture}[x=1pt, y=1pt, >=stealth, semithick, inner sep=0pt,\n"
         "    transition/.style={blue}, back/.style={red, dashed}, inner/.style={}, tree/.style={},\n"
         "    marked/.style={draw=black!55, thin, fill=black!7, rounded corners=3pt}]\n";
  for (const auto& [label, is_marked, centre, size] : placed.nodes) {
    const std::string style = fmt::format("[marked, minimum width={:.1f}pt, minimum height={:.1f}pt]",
                                          size.x * kScale, size.y * kScale);
    label.empty()
        ? out.print("  \\fill {} circle (2pt);\n", at(centre))
        : out.print("  \\node{} at {} {{${}$}};\n", is_marked ? style : "", at(centre), to_latex(label));
  }
  for (const auto& [label, is_marked, centre, size] : placed.cells) {
    out.print("  \\draw[thin{}] {} rectangle {} node[midway] {{${}$}};\n", is_marked ? ", fill=black!13" : "",
              at({centre.x - size.x / 2, centre.y - size.y / 2}),
              at({centre.x + size.x / 2, centre.y + size.y / 2}), to_latex(label));
  }
  for (const auto& [label, kind, is_double, curve, label_centre] : placed.arrows) {
    out.print("  \\draw[{}, {}] {}", name_of(kind), is_double ? "<->" : "->", at(curve[0]));
    for (std::size_t i = 1; i < curve.size(); i += 3)
      out.print(" .. controls {} and {} .. {}", at(curve[i]), at(curve[i + 1]), at(curve[i + 2]));
    out.print("\n    node at {} {{${}$}};\n", at(label_centre), to_latex(label));
  }
  out << (may_overflow ? "\\end{tikzpicture}}\n" : "\\end{tikzpicture}\n");
}

}  // namespace mkc
