#pragma once

// Sets of values of one variable, and the zeros and signs of a closed form on them. All of it is proved. What
// cannot be throws NoValue or LimitReached.

#include <compare>
#include <optional>
#include <vector>

#include "runtime/algebra/domain.h"
#include "runtime/expression/closed_form.h"

namespace mkc {

/// The variable that runs along a line.
struct Axis {
  /// It is whole if `domain` says so.
  Axis(FieldPointer own_field, FactorId own_variable, const Domain& domain);

  RationalFunction function() const { return RationalFunction::variable(field, variable); }
  Budget& budget() const { return field->ring()->budget(); }
  /// Whether `value` mentions another variable.
  bool has_others(const ClosedForm& value) const;

  FieldPointer field;
  FactorId variable;
  bool is_whole;            ///< It is a time in steps.
  std::int64_t bits = 100;  ///< The accuracy of a zero that has no closed form.
};

/// A point of the line, or one of its infinite ends.
struct Place {
  Place() = default;
  /// It may be `closed::infinity`, or mention other variables.
  explicit Place(ClosedForm exact);
  Place(const Algebraic& exact, const FieldPointer& field);
  explicit Place(Ball around) : ball(std::move(around)) {}

  /// The sign of an infinite one, and else 0.
  int infinite() const;
  /// For a finite one without parameters.
  Ball enclosure(std::int64_t bits) const;

  ClosedForm value;                 ///< Unless there is a ball.
  std::optional<Algebraic> number;  ///< The same, if it is known to be algebraic.
  std::optional<Ball> ball;         ///< Of one that has no closed form.
};

// These two are for places without parameters.
std::strong_ordering order_of(const Place& a, const Place& b);
/// A short number strictly between two.
Rational number_between(const Place& low, const Place& high);

/// An interval, or with equal ends a point.
struct Stretch {
  bool is_point() const { return has_low && has_high && low.ball == high.ball && low.value == high.value; }

  Place low;
  Place high;
  bool has_low = false;  ///< Whether that end belongs to it.
  bool has_high = false;
};

/// Stretches that do not touch, from the left. On a whole axis it stands for the integers in them.
using Line = std::vector<Stretch>;

Line whole_line();
// These are for lines without parameters.
Line intersection(const Line& a, const Line& b);
/// The stretches may overlap, and be in any order.
Line united(Line stretches);
Line complement(const Line& line);
/// The integers of `line`, in stretches whose finite ends are among them.
Line integers_of(const Line& line);

/// The values that `domain` allows the variable, wherever the others have values that it allows. If the ends
/// mention those, there is one stretch. Absent if it cannot be written so.
std::optional<Line> line_of(const Axis& axis, const Domain& domain);
/// A line without parameters that holds all those values.
Line line_around(const Axis& axis, const Domain& domain);
/// Whether an end mentions a parameter.
bool has_parameter(const Line& line);
/// The condition that `place` lies in `line`, whose ends must be exact.
ClosedForm lies_in(const ClosedForm& place, const Line& line);

/// Where a function has each sign. Elsewhere it has no value.
struct SignChart {
  /// `orders` are those of Kernel, and compare the function with 0.
  Line where(unsigned orders) const;

  Line negative;
  Line zero;
  Line positive;
};

// In these two, nothing may mention another variable.
SignChart signs_along(const ClosedForm& value, const Axis& axis, const Line& line);
/// The part of `line` where `condition` holds.
Line where(const ClosedForm& condition, const Axis& axis, const Line& line);

struct Zero {
  Place place;
  ClosedForm condition = 1;  ///< On the other variables: where it is real, and lies in the line.
};

/// The zeros of `value` in `line`, in rising order. It throws NoValue if they fill a stretch. With other
/// variables, which lie in `domain`, it leaves out the values of those at which `value` is 0 all along.
std::vector<Zero> zeros_of(const ClosedForm& value, const Axis& axis, const Line& line, const Domain& domain);

}  // namespace mkc
