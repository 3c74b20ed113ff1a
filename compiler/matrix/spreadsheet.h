#pragma once

#include "compiler/matrix/to_program.h"

namespace mkc {

/// Reads a table or a list of edges, with whichever separator, notation, names and titles it has. Throws
/// InputError.
Program read_spreadsheet(const Source& source, const Settings& settings, Diagnostics& diagnostics);

}  // namespace mkc
