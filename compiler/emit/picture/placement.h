#pragma once

#include <vector>

#include "compiler/emit/formats.h"
#include "compiler/emit/typeset/atoms.h"

namespace mkc {

/// A picture with everything in its place. Lengths are in points, and y grows upwards.
struct Placement {
  static constexpr double kFontSize = 14;

  struct Point {
    double x = 0;
    double y = 0;
  };
  struct Node {
    Atoms label;  ///< Empty for a dot.
    bool is_marked = false;
    Point centre;
    Point size;
  };
  struct Arrow {
    Atoms label;
    EdgeKind kind;
    bool is_double = false;    ///< The same label leads both ways.
    std::vector<Point> curve;  ///< The start, then three points for each cubic Bézier segment.
    Point label_centre;
  };

  Point size;
  std::vector<Node> nodes;
  std::vector<Node> cells;  ///< Of the tables, which take the place of the nodes.
  std::vector<Arrow> arrows;
};

/// Throws InputError, at `origin`, if the picture is too large to lay out or Graphviz is missing.
Placement place(const Picture& picture, const Graphviz& graphviz, Range origin);

[[noreturn]] void fail_too_large(const Picture& picture, Range origin);

/// The one picture of results in that view.
const Picture& picture_in(const Results& results);

void draw_in_svg(Output& out, const Placement& placed);

}  // namespace mkc
