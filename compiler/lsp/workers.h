#pragma once

#include <sys/types.h>

#include <cstdint>
#include <functional>
#include <list>
#include <optional>
#include <string>

#include "compiler/lsp/transport.h"

namespace mkc::lsp {

using Sink = std::function<void(const Json&)>;

/// What one child process may use. The time is the processor's, so a busy machine changes no result.
struct Allowance {
  double seconds;
  std::uint32_t megabytes;
};

/// Work for a child process. The child is a fork, so `run` sees the server's data as they were at the start.
struct Job {
  Allowance allowance;
  std::function<void(const Sink& report)> run;
  /// In the server, with each report.
  Sink on_report;
  /// In the server, with why the child was cut short, if it was.
  std::function<void(const std::optional<std::string>& cause)> on_end;
};

/// The child processes. None outlives this object, or the server's process.
class Workers {
 public:
  using Id = std::uint64_t;

  Workers() = default;
  ~Workers();
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  /// Throws Refusal if the system has no process to spare.
  Id start(Job job);
  /// Nothing more is heard of the job. It may have ended already.
  void stop(Id id);
  /// Waits until `input` or a child has something to read, and passes on what the children said. True if
  /// `input` is ready. A negative `milliseconds` sets no bound.
  bool wait(int input, int milliseconds);

 private:
  struct Child {
    Id id;
    pid_t process;
    int pipe;
    Job job;
    MessageReader reader{SIZE_MAX};
    bool is_stopped = false;
  };

  /// False once the child has ended.
  static bool listen(Child& child);

  std::list<Child> children_;
  Id last_id_ = 0;
};

bool is_running(pid_t process);

/// For a child that has done what is urgent: lets the editor and the server go first.
void yield_priority();

}  // namespace mkc::lsp
