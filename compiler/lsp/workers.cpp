// Evaluation and algebra cannot always be interrupted, but a process can. The server has one thread, which
// makes it safe to fork without exec.

#include "compiler/lsp/workers.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <cstring>

#include "runtime/algebra/out_of_memory.h"

namespace mkc::lsp {
namespace {

constexpr int kOutOfMemory = 3;

void confine(const Allowance& allowance) {
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  // A sanitizer reserves terabytes of addresses.
#ifndef MKC_SANITIZED
  const rlim_t bytes = rlim_t{allowance.megabytes} << 20U;
  const rlimit memory{bytes, bytes};
  setrlimit(RLIMIT_AS, &memory);
#endif
  on_out_of_memory([] { _exit(kOutOfMemory); });
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  std::signal(SIGPROF, SIG_DFL);
  const std::int64_t microseconds = std::llround(std::clamp(allowance.seconds, 1e-3, 1e6) * 1e6);
  itimerval timer{};
  timer.it_value.tv_sec = microseconds / 1'000'000;
  timer.it_value.tv_usec = static_cast<suseconds_t>(microseconds % 1'000'000);
  setitimer(ITIMER_PROF, &timer, nullptr);
}

[[noreturn]] void run_child(const Job& job, int pipe, pid_t server) {
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
  if (getppid() != server) _exit(1);
  // FLINT prints its complaints on standard output, which belongs to the protocol.
  const int nowhere = open("/dev/null", O_RDWR);
  if (dup2(nowhere, STDIN_FILENO) < 0 || dup2(nowhere, STDOUT_FILENO) < 0) _exit(1);
  confine(job.allowance);
  try {
    job.run([&](const Json& report) {
      if (!write_message(pipe, report)) _exit(1);
    });
  } catch (const std::bad_alloc&) {
    _exit(kOutOfMemory);
  } catch (const std::exception& bug) {
    fmt::print(stderr, "mkc: internal check failed: {}\n", bug.what());
    _exit(1);
  }
  _exit(0);
}

int reap(pid_t process) {
  int status = 0;
  while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

std::optional<std::string> cause_of(int status, const Allowance& allowance) {
  if (WIFEXITED(status) && WEXITSTATUS(status) == 0) return {};
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGPROF)
    return fmt::format("it needs more than {:g} s", allowance.seconds);
  if (WIFEXITED(status) && WEXITSTATUS(status) == kOutOfMemory)
    return fmt::format("it needs more than {} MB", allowance.megabytes);
  return "its process ended unexpectedly";
}

}  // namespace

Workers::~Workers() {
  for (const Child& child : children_) kill(child.process, SIGKILL);
  for (const Child& child : children_) {
    close(child.pipe);
    reap(child.process);
  }
}

Workers::Id Workers::start(Job job) {
  // Where the editor left this signal ignored, no child would have a status.
  std::signal(SIGCHLD, SIG_DFL);
  const pid_t server = getpid();
  std::array<int, 2> ends{-1, -1};
  const pid_t process = pipe(ends.data()) == 0 ? fork() : -1;
  if (process < 0) {
    const std::string cause = std::strerror(errno);
    for (const int end : ends) close(end);
    throw Refusal(Fault::RequestFailed, "no process could be started: " + cause);
  }
  if (process == 0) {
    close(ends[0]);
    for (const Child& sibling : children_) close(sibling.pipe);
    run_child(job, ends[1], server);
  }
  close(ends[1]);
  children_.push_back({++last_id_, process, ends[0], std::move(job)});
  return last_id_;
}

void Workers::stop(Id id) {
  // A large process takes a while to die, so it is reaped only when its pipe closes.
  for (Child& child : children_) {
    if (child.id == id && !std::exchange(child.is_stopped, true)) kill(child.process, SIGKILL);
  }
}

bool Workers::listen(Child& child) {
  if (child.reader.feed_from(child.pipe)) {
    while (!child.is_stopped) {
      const std::optional<Json> report = child.reader.next();
      if (!report) break;
      child.job.on_report(*report);
    }
    return true;
  }
  close(child.pipe);
  const int status = reap(child.process);
  if (!std::exchange(child.is_stopped, true)) child.job.on_end(cause_of(status, child.job.allowance));
  return false;
}

bool Workers::wait(int input, int milliseconds) {
  std::vector<pollfd> watched{{input, POLLIN, 0}};
  for (const Child& child : children_) watched.push_back({child.pipe, POLLIN, 0});
  if (poll(watched.data(), watched.size(), milliseconds) < 0) return false;
  auto child = children_.begin();
  for (std::size_t i = 1; i < watched.size(); ++i)
    child = watched[i].revents == 0 || listen(*child) ? std::next(child) : children_.erase(child);
  return watched[0].revents != 0;
}

bool is_running(pid_t process) {
  return kill(process, 0) == 0 || errno != ESRCH;
}

void yield_priority() {
  constexpr int kStep = 10;
  setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + kStep);
}

}  // namespace mkc::lsp
