#pragma once

#include <atomic>
#include <chrono>
#include <string_view>
#include <vector>

namespace mkc {

/// How long each stage took, not counting the stages inside it. No result ever depends on this.
class Timings {
 public:
  struct Entry {
    std::string_view stage;
    double seconds = 0;
  };

  /// Runs `work` as `stage`, which is a literal.
  template <class Work>
  decltype(auto) operator()(std::string_view stage, const Work& work) {
    const Scope scope(*this, stage);
    return work();
  }

  /// The innermost stage that is running, or null. Any thread may ask, to show progress.
  const char* current() const { return current_; }

  /// In the order in which the stages first ended.
  const std::vector<Entry>& entries() const { return entries_; }

 private:
  class Scope {
   public:
    Scope(Timings& owner, std::string_view stage);
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Timings& owner_;
    std::string_view stage_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    double counted_before_;
    const char* outer_;
  };

  std::vector<Entry> entries_;
  double counted_ = 0;
  std::atomic<const char*> current_{nullptr};
};

}  // namespace mkc
