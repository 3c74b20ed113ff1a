#pragma once

#include <functional>

#include "compiler/driver/options.h"

namespace mkc {

/// A file, with the stages that have been run on it.
struct OpenFile {
  OpenFile(Source text, InputOptions input, const Budget& budget)
      : source(std::move(text)), compilation(source, std::move(input), budget) {}

  Source source;
  Compilation compilation;
};

/// `bytes` are those of the file. It reads the files that go with it.
std::unique_ptr<OpenFile> open_file(const Options& options, const std::string& path, std::string bytes);
/// Runs the command, and writes its result and its diagnostics.
Status run_on(const Options& options, OpenFile& file);

/// Turns whatever `work` throws into a message and a status.
Status guarded(const Options& options, const std::function<Status()>& work);

/// For FLINT and GMP, which cannot throw. It allocates nothing.
[[noreturn]] void stop_for_memory();

/// Formats one file in place, or standard input onto standard output. Throws FileError.
Status format_file(const Options& options, const std::string& path);

}  // namespace mkc
