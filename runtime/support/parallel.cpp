#include "runtime/support/parallel.h"

#include <algorithm>
#include <atomic>
#include <future>
#include <system_error>
#include <vector>

namespace mkc {
namespace {

constexpr std::uint64_t kLastRound = UINT64_MAX;

template <class Condition>
void wait_until(const Condition& holds) {
  constexpr int kSpins = 20'000;
  for (int spins = 0; !holds();) {
    if (spins < kSpins) {
      ++spins;
    } else {
      std::this_thread::yield();
    }
  }
}

}  // namespace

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

Team::Team(unsigned workers, std::function<void(unsigned)> run)
    : run_(std::move(run)), taken_(workers), done_(workers) {
  threads_.reserve(workers);
  try {
    for (unsigned task = 1; task < workers; ++task) threads_.emplace_back(&Team::serve, this, task);
  } catch (const std::system_error&) {
    return;  // The calling thread takes the tasks that are left.
  }
}

Team::~Team() {
  round_.value = kLastRound;
  for (std::thread& thread : threads_) thread.join();
}

void Team::take(unsigned task, std::uint64_t round) {
  std::uint64_t before = round - 1;
  if (!taken_[task].value.compare_exchange_strong(before, round)) return;
  run_(task);
  done_[task].value.store(round, std::memory_order_release);
}

void Team::serve(unsigned task) {
  for (std::uint64_t round = 0;;) {
    const std::uint64_t last = round;
    wait_until([&] { return (round = round_.value.load(std::memory_order_acquire)) != last; });
    if (round == kLastRound) return;
    take(task, round);
  }
}

void Team::run_round() {
  const std::uint64_t round = ++round_.value;
  for (unsigned task = 0; task < taken_.size(); ++task) take(task, round);
  for (const Counter& done : done_)
    wait_until([&] { return done.value.load(std::memory_order_acquire) == round; });
}

}  // namespace mkc
