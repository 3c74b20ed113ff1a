#pragma once

// A stay in a tail becomes one vertex of a finite chain, which is left at the rate 1 to where the stay ends,
// and earns what the stay does. That chain goes to the planner, with the centres of the chances as its
// weights.
//
// By the matrix-tree theorem, each stationary mass and each expected number of visits is a ratio of two sums
// of products that take at most one weight from each vertex. So if the weights of k vertices are off by
// factors within 1 + e, those are off by at most (1 + e)^(2k) (O'Cinneide, 1993).

#include "runtime/endless/float_tail.h"
#include "runtime/endless/questions.h"

namespace mkc {

/// 1 in every state.
EndlessReward reward_of_time(const EndlessChain& chain);
/// With the bits that show how near to 1 it is.
Ball one_less(const Ball& small);

/// Its vertices are the states of the core, a Goal, a miss, and the stays that the start can come to. Time is
/// taken to be continuous, and the walk is killed at the rate `leak`. All may throw TooFewBits.
class RoundedCore {
 public:
  /// The tails work with so many `bits`.
  RoundedCore(const EndlessProblem& problem, Rational leak, Precision precision, std::int64_t bits);

  Ball reach() const;
  bool is_certain() const;
  /// Until the walk stops, or for ever.
  FloatOrInfinite total(const EndlessReward& reward);
  /// The mean of T^k/k! for k = 1, ..., `order`. T must have a finite mean.
  std::vector<Ball> moments(std::uint64_t order);
  std::vector<Ball> long_run(std::span<const EndlessReward> rewards);

  /// False if some gain of a stay has missed the precision.
  bool is_sharp() const { return is_sharp_; }
  /// The fewest accurate bits of a value in which gains and losses have cancelled.
  double bits_after_cancelling() const { return bits_after_cancelling_; }

 private:
  struct Stay {
    std::size_t tail;
    Vertex phase;
  };
  struct Gains {
    std::vector<Ball> values;
    bool rises = false;
    bool falls = false;
  };

  Vertex first_stay() const { return problem_.chain.core.size() + 2; }
  bool is_active(Vertex v) const { return is_reached_[v] && marks_[v] == Mark::Open; }
  /// For the chances of a stay, with room for the errors of many stays to add up.
  double aim() const { return std::ceil(precision_.bits) + 20; }
  void note_accuracy(const Ball& gain) { is_sharp_ = is_sharp_ && gain.accurate_bits() >= precision_.bits; }
  Problem finite(std::span<const Mark> marks) const {
    return {graph_, Time::Continuous, marks, {&problem_.start, 1}, precision_, problem_.budget};
  }

  /// Only what the start reaches gets edges, so a tail that is never entered is never solved.
  void explore();
  Gains gains_of(const EndlessReward& reward);
  /// The true value, from that with rounded weights, and the same for the absolute values of the gains.
  Ball with_slack(const Ball& value, const Ball& absolute);
  /// The stationary mean of each of `columns` in a closed class.
  std::vector<Ball> means_in(std::span<const Vertex> members, const Table<Ball>& columns);
  // These two run until the walk comes to a closed class.
  std::vector<Ball> values(const Components& components, const Payoff<Ball>& payoff,
                           std::span<const Vertex> starts);
  std::vector<Ball> totals(const Components& components, const std::vector<Ball>& gains,
                           std::span<const Vertex> starts);

  const EndlessProblem& problem_;
  Rational leak_;
  Precision precision_;
  std::int64_t bits_;
  std::vector<std::unique_ptr<FloatTail>> tails_;  ///< Null for one that is never entered.
  std::vector<Stay> stays_;
  WeightedGraph graph_;
  std::vector<Mark> marks_;
  std::vector<bool> is_reached_;
  std::uint32_t rough_ = 0;  ///< How many vertices have rounded weights.
  Ball slack_{1};
  bool is_sharp_ = true;
  double bits_after_cancelling_ = HUGE_VAL;
};

}  // namespace mkc
