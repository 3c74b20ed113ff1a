#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cmath>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "runtime/support/plan.h"
#include "runtime/support/scoped.h"

namespace mkc {

/// Everything that can explode. Limits count things and never read a clock, so runs are repeatable.
enum class Limit : std::uint8_t {
  FileSize,
  Nesting,
  Steps,
  ListSize,
  WordLength,
  Digits,
  Degree,
  Names,
  States,
  Letters,
  Elements,
  Kr,
  Mc,
  Terms,
  Work,
};
inline constexpr std::size_t kLimitCount = static_cast<std::size_t>(Limit::Work) + 1;

struct LimitInfo {
  std::string_view flag;
  std::string_view unit;
  std::uint64_t standard;
  std::uint64_t ceiling;  ///< The most that our index types, or the stack, can take.
  std::string_view advice;
};

const LimitInfo& describe(Limit limit);

class LimitReached : public std::runtime_error {
 public:
  /// `progress` says how far the work got.
  LimitReached(Limit limit, std::uint64_t maximum, std::string_view progress);

  Limit limit() const { return limit_; }
  /// What to try next.
  std::string hint() const;

 private:
  Limit limit_;
};

/// What a run may use: so much of each limit, so many threads, and the methods of its plan.
class Budget {
 public:
  Budget();

  std::uint64_t maximum(Limit limit) const { return maximum_[index(limit)]; }
  void set_maximum(Limit limit, std::uint64_t maximum) { maximum_[index(limit)] = maximum; }
  std::uint64_t spent(Limit limit) const { return spent_[index(limit)]; }

  /// Throws if `count` is past the limit. `progress` is a text, or a function that makes it on demand.
  template <class Progress>
  void check(Limit limit, std::uint64_t count, const Progress& progress) const {
    std::atomic_ref(latest_[index(limit)]).store(count, std::memory_order_relaxed);
    if (count <= maximum(limit)) [[likely]] {
      return;
    }
    if constexpr (std::is_invocable_v<Progress>) {
      throw LimitReached(limit, maximum(limit), progress());
    } else {
      throw LimitReached(limit, maximum(limit), progress);
    }
  }

  /// The count that was last checked. Any thread may ask, to show progress.
  std::uint64_t latest(Limit limit) const {
    return std::atomic_ref(latest_[index(limit)]).load(std::memory_order_relaxed);
  }

  /// For the limits on a running total.
  template <class Progress>
  void spend(Limit limit, std::uint64_t amount, const Progress& progress) {
    check(limit, spent(limit) + amount, progress);
    spent_[index(limit)] += amount;
  }

  /// Throws if an `estimate` of the work that lies ahead is past the limit, so that none of it is begun.
  template <class Progress>
  void foresee(double estimate, const Progress& progress) const {
    if (static_cast<double>(spent(Limit::Work)) + estimate > static_cast<double>(maximum(Limit::Work)))
      refuse(estimate, progress());
    constexpr double kLongWork = 5e9;
    if (static_cast<double>(spent(Limit::Work)) + estimate > kLongWork) plan().note_long_work();
  }

  unsigned threads() const { return threads_; }
  void set_threads(unsigned threads) { threads_ = threads; }

  /// Copies of a budget share it.
  Plan& plan() const { return *plan_; }

  /// Lowers limits while it lives, for work that is only worth trying when it is cheap.
  class Trial : Scoped<std::array<std::uint64_t, kLimitCount>> {
   public:
    Trial(Budget& budget, std::initializer_list<std::pair<Limit, std::uint64_t>> allowances);
  };

  /// Runs `work` in a Trial. False if it reached a limit.
  bool attempt(std::initializer_list<std::pair<Limit, std::uint64_t>> allowances,
               const std::function<void()>& work);

  /// Keeps a running total of its own while it lives, which starts from 0 and is then forgotten.
  class Account : Scoped<std::uint64_t> {
   public:
    Account(Budget& budget, Limit limit) : Scoped(budget.spent_[index(limit)], 0) {}
  };

 private:
  [[noreturn]] void refuse(double estimate, const std::string& progress) const;
  static std::size_t index(Limit limit) { return static_cast<std::size_t>(limit); }

  std::array<std::uint64_t, kLimitCount> maximum_{};
  std::array<std::uint64_t, kLimitCount> spent_{};
  mutable std::array<std::uint64_t, kLimitCount> latest_{};
  unsigned threads_ = 1;
  std::shared_ptr<Plan> plan_ = std::make_shared<Plan>();
};

/// An estimate, which may be astronomical, as an amount that a Budget can add up.
inline std::uint64_t work_units(double estimate) {
  return static_cast<std::uint64_t>(std::min(estimate, 2e18));
}

/// The work of one product and one sum of balls with so many bits.
inline double ball_cost(std::int64_t bits) {
  return 40 + std::pow(static_cast<double>(bits) / 32, 1.6);
}

}  // namespace mkc
