#pragma once

#include "compiler/matrix/written_matrix.h"
#include "compiler/syntax/diagnostic.h"

namespace mkc {

/// Removes the rows and the columns of a table that are totals and no states, each with a note. Throws
/// InputError if a column could be either.
void leave_out_totals(WrittenMatrix& matrix, bool may_be_unnamed, Diagnostics& diagnostics);

}  // namespace mkc
