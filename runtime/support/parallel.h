#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <thread>
#include <vector>

#include "runtime/support/budget.h"

namespace mkc {

/// How many of the budget's threads are worth starting for `tasks` tasks of `work` operations in all.
unsigned workers_for(const Budget& budget, std::size_t tasks, double work);

/// Calls `run(worker, task)` once for each task, in no fixed order. No two calls with one worker overlap.
/// `run` must touch neither a Budget nor a FunctionField.
void parallel_for(unsigned workers, std::size_t tasks, const std::function<void(unsigned, std::size_t)>& run);

/// Threads that run the same tasks round after round, where a round is too short to start a thread for.
/// They wait busily. A task mostly stays with one thread, and so in one cache.
class Team {
 public:
  /// There is a task for each of `workers`. `run` is restricted as above, and must not throw.
  Team(unsigned workers, std::function<void(unsigned task)> run);
  ~Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  void run_round();

 private:
  struct alignas(128) Counter {
    std::atomic<std::uint64_t> value = 0;
  };

  /// Runs the task, unless another thread has taken it in this round.
  void take(unsigned task, std::uint64_t round);
  void serve(unsigned task);

  std::function<void(unsigned)> run_;
  Counter round_;
  std::vector<Counter> taken_;  ///< The last round of each task.
  std::vector<Counter> done_;
  std::vector<std::thread> threads_;
};

}  // namespace mkc
