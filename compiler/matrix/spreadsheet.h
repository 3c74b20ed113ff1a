#pragma once

#include "compiler/matrix/to_chain.h"

namespace mkc {

/// Reads CSV or TSV, with whichever separator, names and titles it has. Throws InputError.
Model read_spreadsheet(const Source& source, const Settings& settings, Diagnostics& diagnostics);

}  // namespace mkc
