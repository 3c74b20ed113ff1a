#pragma once

#include "compiler/driver/options.h"

namespace mkc {

/// Runs the command on one file, and reports what is wrong with it. Throws UsageError and FileError.
Status run_on_file(const Options& options, const std::string& path);

}  // namespace mkc
