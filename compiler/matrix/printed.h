#pragma once

// Two notations whose names may hold anything, so that no separator finds their cells.

#include "compiler/matrix/pasted.h"

namespace mkc {

/// JSON's, or Python's.
std::optional<PastedCells> nested_objects(const Source& source);

/// A matrix whose names hold spaces, or whose estimates have intervals. With `is_quoted`, only the lines
/// behind `#>` or `##` count, and any names will do.
std::optional<PastedCells> printed_by_r(const Source& source, bool is_quoted);

}  // namespace mkc
