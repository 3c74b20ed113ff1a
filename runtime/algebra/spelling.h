#pragma once

#include <optional>
#include <string>

#include "runtime/algebra/formula_graph.h"
#include "runtime/algebra/polynomial.h"

namespace mkc {

/// A polynomial as text. Its first term is made positive, which `is_negated` records.
struct Spelling {
  Polynomial polynomial;
  std::string text;
  std::int64_t degree = 0;
  bool is_negated = false;
  bool is_turned = false;  ///< Whether the terms of the other sign than the lowest come first.
  bool is_named = false;
  /// With complements, `polynomial` has twice the variables, and the second half stand for 1 minus the first.
  bool has_complements = false;
  /// Where it was last added to a graph. A long denominator is mostly shared.
  mutable const FormulaGraph* graph = nullptr;
  mutable PartId part = 0;
};

/// Terms come by increasing degree.
Spelling spell(const Polynomial& polynomial, bool is_turned = false);
/// `polynomial` as a sum of products of variables x and their complements 1 - x, with no subtraction between
/// them. Absent if there is none of about its own degree, or if that would be costly to find.
std::optional<Spelling> spell_with_complements(const Polynomial& polynomial);

/// Adds the expression of the same shape.
PartId add_to(FormulaGraph& graph, const Spelling& spelling);

/// Appends `^` and the exponent, unless it is 1.
void append_exponent(std::string& out, std::uint64_t exponent);

}  // namespace mkc
