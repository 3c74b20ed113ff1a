#pragma once

#include "runtime/algebra/formula_graph.h"

namespace mkc {

/// Copies a formula into `graph`, in the shape that the evaluators take. A polynomial becomes its
/// coefficients, lowest first: `root(k, c0, c1, ...)` and `rootsum(x, EXPR, c0, c1, ...)`. A bound name
/// becomes `#` and the depth of its sum, so that it hides no other.
PartId add_evaluable(FormulaGraph& graph, const FormulaTree& formula);

inline bool is_bound_name(const FormulaPart& part) {
  return part.kind == FormulaPart::Kind::Name && part.name.starts_with('#');
}

/// Whether it has a part that no rational function has.
bool has_closed_form(const FormulaGraph& graph);

}  // namespace mkc
