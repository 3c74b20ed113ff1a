#pragma once

#include <optional>
#include <string>

#include "compiler/matrix/cell_grid.h"
#include "compiler/matrix/written_matrix.h"
#include "compiler/syntax/diagnostic.h"

namespace mkc {

/// A grid read as observed states: one sequence, or a panel with a subject and a time for each.
struct Observations {
  /// `column` is the title of the states, or empty. Throws InputError if the header does not show the
  /// columns, and UsageError.
  Observations(const CellGrid& cells, const std::string& column);

  /// Counts the steps between neighbours, and says what it counted.
  void fill(WrittenMatrix& matrix, Diagnostics& remarks) const;

  const CellGrid& grid;
  std::optional<std::size_t> header;
  std::size_t top = 0;
  std::size_t bottom;
  std::size_t state = 0;
  std::optional<std::size_t> subject;
  std::optional<std::size_t> time;
  bool is_sequence = false;  ///< It has only states, in one row or one column.
  bool is_one_line = false;  ///< The sequence runs along the one row.
};

/// How much there is to show that a grid holds observations.
enum class Likelihood : std::uint8_t { None, Possible, Named };
Likelihood likelihood_of_observations(const CellGrid& grid);

}  // namespace mkc
