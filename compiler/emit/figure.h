#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "compiler/emit/format.h"
#include "compiler/emit/picture.h"

namespace mkc {

/// Runs `dot -Tplain` on a graph. Gives nothing if Graphviz is not installed.
using Graphviz = std::function<std::optional<std::string>(const std::string& dot)>;

/// A picture with everything in its place. Lengths are in points, and y grows upwards.
struct Figure {
  static constexpr double kFontSize = 14;

  struct Point {
    double x = 0;
    double y = 0;
  };
  struct Node {
    Phrase label;  ///< Empty for a dot.
    bool is_marked = false;
    Point centre;
    Point size;
  };
  struct Arrow {
    Phrase label;
    EdgeKind kind;
    bool is_double = false;    ///< The same label leads both ways.
    std::vector<Point> curve;  ///< The start, then three points for each cubic Bézier segment.
    Point label_centre;
  };

  Point size;
  std::vector<Node> nodes;
  std::vector<Arrow> arrows;
};

/// Throws InputError, at `place`, if the picture is too large for `format` or Graphviz is missing.
Figure figure_of(const Picture& picture, Format format, const Graphviz& graphviz, Range place);

}  // namespace mkc
