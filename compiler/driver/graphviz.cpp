#include "compiler/driver/graphviz.h"

#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>

#include "compiler/driver/files.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

[[noreturn]] void fail_to_run(int cause) {
  throw FileError(fmt::format("cannot run Graphviz: {}", std::strerror(cause)));
}

/// Files, unlike pipes, never make either side wait for the other.
File scratch(std::string_view text = {}) {
  File file(std::tmpfile(), std::fclose);
  if (!file || (!text.empty() && std::fwrite(text.data(), text.size(), 1, file.get()) != 1) ||
      std::fflush(file.get()) != 0)
    fail_to_run(errno);
  std::rewind(file.get());
  return file;
}

std::string contents(const File& file) {
  std::rewind(file.get());
  std::string text;
  for (int c = 0; (c = std::fgetc(file.get())) != EOF;) text += static_cast<char>(c);
  return text;
}

}  // namespace

std::optional<std::string> run_graphviz(const std::string& graph) {
  const std::array streams{scratch(graph), scratch(), scratch()};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int i = 0; i < 3; ++i) posix_spawn_file_actions_adddup2(&actions, fileno(streams[i].get()), i);
  std::string program = "dot";
  std::string format = "-Tplain";
  const std::array<char*, 3> arguments{program.data(), format.data(), nullptr};
  pid_t child = 0;
  const int cause = posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (cause == ENOENT) return {};
  if (cause != 0) fail_to_run(cause);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  std::string layout = contents(streams[1]);
  if (status != 0 || !layout.ends_with("stop\n"))
    throw FileError("Graphviz could not lay out the graph: " + excerpt(contents(streams[2])));
  return layout;
}

}  // namespace mkc
