#include "compiler/driver/progress_line.h"

#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <string>

#include "compiler/driver/files.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::string_view kWipe = "\r\x1b[K";
/// The most telling first.
constexpr std::array kCounts{Limit::Mc, Limit::Kr, Limit::Elements, Limit::States, Limit::Work, Limit::Steps};

}  // namespace

ProgressLine::ProgressLine(const Budget& budget, const Timings& timings) {
  if (isatty(STDERR_FILENO) != 0) thread_ = std::thread([this, &budget, &timings] { show(budget, timings); });
}

void ProgressLine::interrupt(std::string_view lines) {
  const std::lock_guard lock(mutex_);
  write_to_stderr(fmt::format("{}{}", thread_.joinable() ? kWipe : "", lines));
}

void ProgressLine::stop() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    is_stopped_ = true;
  }
  wake_.notify_one();
  thread_.join();
}

void ProgressLine::show(const Budget& budget, const Timings& timings) {
  constexpr int kTicksInASecond = 4;
  std::array<std::uint64_t, kCounts.size()> before{};
  std::string count;
  std::unique_lock lock(mutex_);
  int tick = 0;
  while (
      !wake_.wait_for(lock, std::chrono::milliseconds(1000 / kTicksInASecond), [&] { return is_stopped_; })) {
    for (std::size_t i = kCounts.size(); i-- > 0;) {
      const std::uint64_t now = budget.latest(kCounts[i]);
      if (std::exchange(before[i], now) != now)
        count = fmt::format(", {} {}", grouped(now), describe(kCounts[i]).unit);
    }
    const char* stage = timings.current();
    if (++tick < kTicksInASecond) continue;
    write_to_stderr(fmt::format("{}{} s: {}{}", kWipe, tick / kTicksInASecond,
                                stage != nullptr ? stage : "working", count));
  }
  if (tick >= kTicksInASecond) write_to_stderr(kWipe);
}

}  // namespace mkc
