#pragma once

#include <functional>

#include "compiler/driver/options.h"

namespace mkc {

/// Runs the command on one file, and writes its result and its diagnostics.
Status run_on_file(const Options& options, const std::string& path);
/// The same, for a file that has been read.
Status run_on_bytes(const Options& options, const std::string& path, std::string bytes);

/// Turns whatever `work` throws into a message and a status.
Status guarded(const Options& options, const std::function<Status()>& work);

/// For FLINT and GMP, which cannot throw. It allocates nothing.
[[noreturn]] void stop_for_memory();

/// Formats one file in place, or standard input onto standard output. Throws FileError.
Status format_file(const Options& options, const std::string& path);

}  // namespace mkc
