#pragma once

#include <functional>
#include <vector>

#include "runtime/algebra/rational_point.h"

namespace mkc {

/// Signs of rational functions, joined by `and` and `or`. A function has no sign at a pole.
struct Constraint {
  enum class Kind : std::uint8_t { All, Any, Positive, NotNegative };

  static Constraint positive(RationalFunction value) { return {Kind::Positive, std::move(value)}; }
  static Constraint not_negative(RationalFunction value) { return {Kind::NotNegative, std::move(value)}; }
  static Constraint all(std::vector<Constraint> parts) { return {Kind::All, 0, std::move(parts)}; }
  static Constraint any(std::vector<Constraint> parts) { return {Kind::Any, 0, std::move(parts)}; }

  bool is_sign() const { return kind >= Kind::Positive; }
  bool holds_at(RationalPoint& point) const;
  /// Whether `test` holds of one of its functions.
  bool has(const std::function<bool(const RationalFunction&)>& test) const;
  /// With `image(f)` for each function f, and without the parts that numbers decide. Where `image` throws
  /// DivisionByZero there is a pole.
  Constraint mapped(const std::function<RationalFunction(const RationalFunction&)>& image) const;
  /// It is met where this is not.
  Constraint complement() const;
  bool is_true() const { return kind == Kind::All && parts.empty(); }
  bool is_false() const { return kind == Kind::Any && parts.empty(); }

  Kind kind = Kind::All;
  RationalFunction value;
  std::vector<Constraint> parts;
};

}  // namespace mkc
