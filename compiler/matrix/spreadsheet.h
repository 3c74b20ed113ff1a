#pragma once

#include "compiler/matrix/to_program.h"

namespace mkc {

/// Reads CSV or TSV, with whichever separator, names and titles it has. Throws InputError.
Program read_spreadsheet(const Source& source, const Settings& settings, Diagnostics& diagnostics);

}  // namespace mkc
