#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "runtime/algebra/modular_point.h"

namespace mkc {

/// Columns among which a linear relation is sought. Each entry can be had exactly, or at a point modulo a
/// prime.
struct Columns {
  std::size_t count;
  std::size_t fitting_rows;  ///< These first rows fix the relation.
  std::size_t rows;          ///< The others can only rule it out.
  std::function<std::uint64_t(std::size_t row, std::size_t column)> residue;
  std::function<RationalFunction(std::size_t row, std::size_t column)> exact;
};

/// The weights of the relation, as polynomials with no common factor, if there is just one.
std::optional<std::vector<RationalFunction>> relation_among(const Columns& columns, const ModularPoint& at,
                                                            const FieldPointer& field);

}  // namespace mkc
