#include <csignal>
#include <cstdlib>
#include <functional>

#include "compiler/driver/files.h"
#include "compiler/driver/format_file.h"
#include "compiler/driver/run.h"
#include "compiler/lsp/serve.h"
#include "compiler/syntax/render.h"
#include "runtime/algebra/out_of_memory.h"

namespace mkc {
namespace {

void stop_on(int signal) {
  discard_unfinished_file();
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

/// For FLINT and GMP, which cannot throw. It allocates nothing.
[[noreturn]] void stop_for_memory() {
  discard_unfinished_file();
  write_to_stderr(
      "mkc: error: reached the limit of the memory\n"
      "  hint: make the chain smaller, or give parameters values with --at\n");
  std::_Exit(static_cast<int>(Status::Limit));
}

/// Turns whatever `work` throws into a message and a status.
Status guarded(const Options& options, const std::function<Status()>& work) {
  const auto report = [&](Status status, std::string_view message, std::string_view hint) {
    write_to_stderr(render_error(message, hint, options.in_color));
    return status;
  };
  try {
    return work();
  } catch (const UsageError& failure) {
    return report(Status::WrongUsage, failure.what(), failure.hint);
  } catch (const FileError& failure) {
    return report(Status::WrongInput, failure.what(), "");
  } catch (const PipeClosed&) {
    return Status::Success;
  } catch (const LimitReached& limit) {
    return report(Status::Limit, limit.what(), limit.hint());
  } catch (const std::bad_alloc&) {
    stop_for_memory();
  } catch (const std::exception& bug) {
    return report(Status::Bug, std::string("internal check failed: ") + bug.what(),
                  "this is a bug in mkc; please report it with the input");
  }
}

Status run(std::vector<std::string> arguments) {
  Options options;
  return guarded(options, [&] {
    if (const std::optional<std::string> help = read_command_line(std::move(arguments), options)) {
      Destination(std::nullopt).write(*help);
      return Status::Success;
    }
    if (options.tool == Tool::Server)
      return lsp::serve(options.budget) ? Status::Success : Status::WrongInput;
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
