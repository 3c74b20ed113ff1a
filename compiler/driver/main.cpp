#include <csignal>
#include <cstdlib>

#include "compiler/driver/files.h"
#include "compiler/driver/run.h"
#include "compiler/lsp/server.h"
#include "runtime/algebra/out_of_memory.h"

namespace mkc {
namespace {

void stop_on(int signal) {
  discard_unfinished_file();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

Status run_on_file(const Options& options, const std::string& path) {
  // The last file is never taken apart, which for a large one takes a tenth of the run.
  static std::unique_ptr<OpenFile> file;
  file.reset();
  file = open_file(options, path, read_bytes(path, options.budget));
  return run_on(options, *file);
}

Status run(std::vector<std::string> arguments) {
  Options options;
  return guarded(options, [&] {
    if (const std::optional<std::string> help = read_command_line(std::move(arguments), options)) {
      Destination(std::nullopt).write(*help);
      return Status::Success;
    }
    if (options.tool == Tool::Server)
      return lsp::serve(options.budget, options.client_process) ? Status::Success : Status::WrongInput;
    on_out_of_memory(stop_for_memory);
    const auto run_one = options.tool == Tool::Formatter ? format_file : run_on_file;
    Status first_failure = Status::Success;
    for (const std::string& path : options.files) {
      const Status status = guarded(options, [&] { return run_one(options, path); });
      if (first_failure == Status::Success) first_failure = status;
    }
    return first_failure;
  });
}

}  // namespace
}  // namespace mkc

int main(int argc, char** argv) {
  // A closed pipe and a file that grows past its limit then show as failed writes.
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    if (std::signal(signal, mkc::stop_on) == SIG_IGN) std::signal(signal, SIG_IGN);
  }
  // Nothing is left in a buffer, and taking ANTLR's and GiNaC's tables apart would only cost time.
  std::_Exit(static_cast<int>(mkc::run({argv + 1, argv + argc})));
}
