#pragma once

#include "compiler/matrix/layout.h"

namespace mkc {

/// Words among numbers may be names in the wrong place. Taken for parameters, they would pass --normalize.
/// Throws InputError for a whole row or column of them, or for one in the corner of numbered rows and
/// columns.
void check_words(const CellGrid& grid, const Layout& layout);

/// The same for a table with nothing but words.
void check_for_values(const CellGrid& grid, const Layout& layout);

/// The same for a single word such as `From`.
void check_titles(const CellGrid& grid, const Layout& layout);

}  // namespace mkc
