#pragma once

// A bounded domain in several variables, as a box and the constraints that cut it down.

#include <optional>
#include <vector>

#include "runtime/algebra/domain.h"
#include "runtime/algebra/formula_values.h"
#include "runtime/expression/closed_form.h"

namespace mkc {

/// One number for each variable that moves.
using Coordinates = std::vector<Rational>;

struct Box {
  /// Grows until it holds `other`.
  void extend(const Box& other);

  Coordinates low;
  Coordinates high;
};

/// A function and its gradient, ready to be enclosed.
struct Sloped {
  Sloped(ClosedForm function, std::span<const FactorId> variables);

  ClosedForm value;
  FormulaTree formula;
  std::vector<FormulaTree> slopes;
  Coordinates normal;  ///< The gradient if that is constant, and else empty.
};

/// A number that `domain` keeps `variable` at or above, if `side` is -1, or at or below. Absent if mkc proves
/// none.
std::optional<Rational> bound_of(const RationalFunction& variable, int side, const Domain& domain);

struct BoxRegion {
  /// Each variable must have both bounds, and share no constraint with one that is not among them.
  BoxRegion(FieldPointer own_field, std::vector<FactorId> moving, const Domain& own_domain);

  FieldPointer field;
  std::vector<FactorId> variables;
  const Domain& domain;
  Box box;
  /// They are positive inside. First come the lower and the upper side of the box for each variable.
  std::vector<Sloped> walls;
  std::vector<FormulaTree> choices;  ///< Conditions with an `or`, which hold too.
};

/// The x for which the sum of x[j] `columns[j]` is nearest to `target`. Absent if the columns are dependent.
std::optional<Coordinates> least_squares(std::span<const Coordinates> columns, const Coordinates& target);
Rational dot_product(const Coordinates& a, const Coordinates& b);
/// The shortest x with `rows[j]` x = `values[j]` for each j. Absent if the rows are dependent.
std::optional<Coordinates> shortest_solution(std::span<const Coordinates> rows, const Coordinates& values);

}  // namespace mkc
