#pragma once

#include <vector>

#include "runtime/graph/components.h"
#include "runtime/semigroup/semigroup.h"

namespace mkc {

/// Green's R- and L-classes of S^𝟙, and the minimal ideal K(S).
struct Green {
  explicit Green(const Semigroup& semigroup);

  /// K(S) is the union of the R-classes that no edge leaves.
  bool in_ideal(Vertex element) const { return r_classes.is_closed(r_classes.of(element)); }
  /// K(S) is left zero if xy = x throughout, which is to say that its R-classes are single elements.
  bool is_left_zero() const { return ideal.size() == minimal_right_ideals; }
  /// The size of each H-class in K(S).
  std::size_t group_order() const { return ideal.size() / minimal_right_ideals / minimal_left_ideals; }

  // These two counts leave out 𝟙.
  std::size_t count_h_classes() const;
  std::size_t count_d_classes() const;

  Components r_classes;
  Components l_classes;
  std::vector<Vertex> ideal;  ///< In shortlex order.
  std::size_t minimal_right_ideals = 0;
  std::size_t minimal_left_ideals = 0;
};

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
