#pragma once

// Enclosures of a function, and of the walls of its region, on one box.

#include <functional>

#include "runtime/decision/box_region.h"

namespace mkc {

Coordinates centre_of(const Box& box);

class BoxProbe {
 public:
  /// Walls, and a weight for each.
  struct Support {
    std::vector<const Sloped*> walls;
    Coordinates weights;
  };

  /// It works with so many `bits`.
  BoxProbe(const ClosedForm& value, const BoxRegion& region, std::int64_t bits);

  const BoxRegion& region() const { return region_; }
  const Sloped& function() const { return function_; }
  bool may_jump() const { return !jumps_.empty(); }

  Ball ball(const Rational& number) const { return Ball(number, bits_); }
  NamedPoint on(const Box& box) const;
  std::optional<Ball> enclosed(const FormulaTree& formula, const NamedPoint& point) const;
  /// Empty if it has no bound, or the function may jump.
  std::vector<Ball> gradient(const Sloped& function, const NamedPoint& point) const;
  Coordinates direction(const Sloped& function, const NamedPoint& point) const;
  bool is_side(const Sloped* wall) const { return wall < region_.walls.data() + 2 * size_; }
  /// Those that may be 0 there. Absent if it all lies outside.
  std::optional<std::vector<const Sloped*>> walls_across(const NamedPoint& point) const;
  /// 1 if the choices hold throughout, -1 if nowhere, and else 0.
  int verdict_of_choices(const NamedPoint& point) const;
  void for_subsets(const std::vector<const Sloped*>& walls,
                   const std::function<void(const std::vector<const Sloped*>&)>& visit) const;
  /// The walls that best hold the gradient back at `centre`, with Lagrange's multipliers.
  Support support_at(const NamedPoint& centre, const std::vector<const Sloped*>& across) const;
  /// The mean-value form of the function, plus the walls by their weights.
  std::optional<Ball> mean_value(const Box& box, std::vector<Ball> slopes, const Support& support) const;
  ClosedForm exactly(const ClosedForm& value, const Coordinates& point) const;

 protected:
  const BoxRegion& region_;
  std::size_t size_;
  Sloped function_;
  std::vector<FormulaTree> jumps_;  ///< The conditions in the function.
  std::int64_t bits_;
  Budget& budget_;
};

}  // namespace mkc
