#pragma once

#include "compiler/driver/options.h"

namespace mkc {

/// Formats one file in place, or standard input onto standard output. Throws FileError.
Status format_file(const Options& options, const std::string& path);

}  // namespace mkc
