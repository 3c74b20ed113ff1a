#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "runtime/support/budget.h"
#include "runtime/support/timings.h"

namespace mkc {

/// If standard error is a terminal, shows there what work that has taken over a second is doing.
class ProgressLine {
 public:
  ProgressLine(const Budget& budget, const Timings& timings);
  ~ProgressLine() { stop(); }
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;

  /// Wipes the line. Call it before anything else is written.
  void stop();
  /// Writes `lines` above it.
  void interrupt(std::string_view lines);

 private:
  void show(const Budget& budget, const Timings& timings);

  std::mutex mutex_;
  std::condition_variable wake_;
  bool is_stopped_ = false;
  std::thread thread_;
};

}  // namespace mkc
