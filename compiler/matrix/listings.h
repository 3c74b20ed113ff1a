#pragma once

#include "compiler/matrix/written_matrix.h"
#include "compiler/syntax/diagnostic.h"

namespace mkc {

// The formats that list their entries line by line. Each fills `matrix` from its source, or throws
// InputError.

void read_matrix_market(WrittenMatrix& matrix);
/// In the dialect of PRISM or of Storm.
void read_tra(WrittenMatrix& matrix, bool has_sections);
void read_drn(WrittenMatrix& matrix, Diagnostics& diagnostics);

}  // namespace mkc
