#pragma once

#include <vector>

#include "runtime/semigroup/green.h"

namespace mkc {

/// A D-class as a table of H-classes, with a row for each R-class and a column for each L-class.
struct EggBox {
  struct Cell {
    std::vector<Vertex> elements;
    bool is_group = false;  ///< Then its first element is its idempotent.
  };

  std::vector<std::vector<Cell>> rows;
  std::vector<std::size_t> covered;  ///< The classes just below it in the order of two-sided ideals.
};

/// Those of S, in the order of their least elements.
std::vector<EggBox> egg_boxes(const Semigroup& semigroup, const Green& green, Budget& budget);

}  // namespace mkc
