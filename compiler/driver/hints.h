#pragma once

#include "compiler/driver/options.h"

namespace mkc {

/// The stages do not see the command line. This keeps their hints from advising a flag that it has already,
/// or one that it contradicts.
Diagnostic fitted(Diagnostic diagnostic, const Options& options);

}  // namespace mkc
