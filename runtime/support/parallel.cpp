#include "runtime/support/parallel.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

namespace mkc {

unsigned workers_for(const Budget& budget, std::size_t tasks, double work) {
  constexpr double kWorkPerThread = 200'000;
  const double most = std::min({work / kWorkPerThread, static_cast<double>(tasks), 1.0 * budget.threads()});
  return std::max(1U, static_cast<unsigned>(most));
}

void parallel_for(unsigned workers, std::size_t tasks,
                  const std::function<void(unsigned, std::size_t)>& run) {
  std::atomic<std::size_t> next = 0;
  const auto work = [&](unsigned worker) {
    for (std::size_t task = next++; task < tasks; task = next++) run(worker, task);
  };
  std::vector<std::future<void>> others;
  // With both policies allowed, a thread that cannot be started leaves its share to the rest.
  for (unsigned worker = 1; worker < workers; ++worker)
    others.push_back(std::async(std::launch::async | std::launch::deferred, work, worker));
  work(0);
  for (std::future<void>& other : others) other.get();
}

}  // namespace mkc
