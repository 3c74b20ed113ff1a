#pragma once

// What the walks in floats share: their arithmetics for Steps, and the steps that make up a time.

#include <algorithm>
#include <cmath>
#include <limits>

#include "runtime/markov/steps.h"
#include "runtime/markov/transient.h"
#include "runtime/markov/uniformise.h"

namespace mkc {

template <class Real>
struct NativeSteps {
  using Value = Real;
  using Weight = Real;
  using Sum = Real;
  /// A value below this is dropped, and counted as an error. The product of two that are kept may be
  /// subnormal, but is then off by far less.
  static constexpr Real kNegligible = std::numeric_limits<Real>::min() * 0x1p60;
  static constexpr int kDigits = std::numeric_limits<Real>::digits;

  static void add_product(Real& sum, Real value, Real weight) { sum += value * weight; }
  static Real take(Real& sum) {
    const Real value = std::exchange(sum, 0);
    return value < kNegligible ? 0 : value;
  }
  static Real of(const Ball& ball) {
    Real value = std::is_same_v<Real, double> ? ball.to_double() : static_cast<Real>(ball.to_long_double());
    return take(value);
  }
  static bool is_zero(Real value) { return value == 0; }
  /// The truth behind a `value` that has been through so many roundings, and so many chances of being
  /// dropped.
  static Ball enclosed(const Ball& value, double roundings, double drops) {
    return (value * rounding_factor(roundings, kDigits))
        .widened(Ball::around(kNegligible) * Ball::around(drops));
  }
  static Ball enclosed(Real value, double roundings, double drops) {
    return enclosed(ball(value), roundings, drops);
  }
  static Ball ball(Real value) { return Ball::around(value); }
  static double cost(std::int64_t /*bits*/) { return 1; }
};

struct BallSteps {
  using Value = Ball;
  using Weight = Ball;
  using Sum = Ball;

  static void add_product(Ball& sum, const Ball& value, const Ball& weight) {
    sum.add_product(value, weight);
  }
  static Ball take(Ball& sum) { return std::exchange(sum, {}); }
  static const Ball& of(const Ball& ball) { return ball; }
  static const Ball& ball(const Ball& value) { return value; }
  static bool is_zero(const Ball& value) { return value.is_zero(); }
  static const Ball& enclosed(const Ball& value, double /*roundings*/, double /*drops*/) { return value; }
  static double cost(std::int64_t bits) { return ball_cost(bits); }
};

/// The chance of each number of steps in turn: a fixed number, or in continuous time a Poisson one.
class StepCount {
 public:
  StepCount(const Rational& mean, Time time, std::int64_t bits)
      : mean_(mean, bits),
        rough_mean_(mean.to_double()),
        is_fixed_(time == Time::Discrete || mean.is_zero()) {
    chance_ = is_fixed_ ? Ball(mean.is_zero() ? 1 : 0) : (-mean_).exp();
  }

  const Ball& chance() const { return chance_; }

  void advance() {
    ++steps_;
    chance_ =
        is_fixed_ ? Ball(static_cast<double>(steps_) == rough_mean_ ? 1 : 0) : chance_ * mean_ / Ball(steps_);
  }

  /// At least the sum, over all greater numbers n of steps, of their chances times n choose `order`.
  Ball moment_beyond(int order) const {
    const Ball left = beyond();
    if (order == 0 || left.is_zero()) return left;
    if (is_fixed_) return mean_.pow(order).upper();
    // The sum is mean^order/order! times the chance of more than `steps_ - order` steps.
    const Ball last = order == 1 ? chance_ : chance_ * (Ball(1) + Ball(steps_) / mean_);
    return ((left + last) * mean_.pow(order)).upper();
  }

  /// At least the chance of more steps. Past the mean, those fall faster than a geometric series.
  Ball beyond() const {
    if (is_fixed_) return Ball(static_cast<double>(steps_) < rough_mean_ ? 1 : 0);
    if (static_cast<double>(steps_) + 0.5 < rough_mean_) return Ball(1);
    return (chance_ * mean_ / (Ball(steps_ + 1) - mean_)).upper();
  }

 private:
  Ball mean_;
  double rough_mean_;
  bool is_fixed_;
  std::int64_t steps_ = 0;
  Ball chance_;
};

/// The chain in steps, and the most terms that one step adds up.
struct SteppingChain {
  explicit SteppingChain(const Problem& problem) : SteppingChain(stopped_chain(problem), problem.time) {}
  SteppingChain(WeightedGraph stopped, Time time) : graph(std::move(stopped)) {
    if (time == Time::Continuous) {
      // With a loop at every state, the steps cannot be periodic, and so they settle.
      clock = uniform_rate(graph).coefficient() * Rational(129, 128);
      graph = uniformised(graph, clock);
    }
    std::vector<std::size_t> arrivals(graph.size());
    for (Vertex from = 0; from < graph.size(); ++from) {
      longest_sum = std::max(longest_sum, graph.successors(from).size());
      for (const Vertex to : graph.successors(from)) ++arrivals[to];
    }
    longest_moving_sum = longest_sum;
    for (Vertex to = 0; to < graph.size(); ++to) {
      longest_sum = std::max(longest_sum, arrivals[to]);
      if (!is_absorbing(to)) longest_moving_sum = std::max(longest_moving_sum, arrivals[to]);
    }
  }

  bool is_absorbing(Vertex state) const {
    return graph.successors(state).size() == 1 && graph.successors(state)[0] == state;
  }

  /// A step rounds its weights, its products and its sums. Reading a mean and adding it up come on top.
  double roundings(double steps) const {
    return (steps + 2) * static_cast<double>(longest_sum + 6) + 2.0 * graph.size();
  }
  /// For a walk that keeps no sum for an absorbing state.
  void leave_out_absorbing() { longest_sum = longest_moving_sum; }

  /// For so many steps, or in continuous time so many on average.
  WalkSize walk_size(const Rational& mean, Time time, std::size_t walks, std::size_t times) const {
    const double steps =
        mean.to_double() + (time == Time::Continuous ? 10 * std::sqrt(mean.to_double()) + 20 : 0);
    return {graph, steps, static_cast<std::int64_t>(mean.floor().bits()), roundings(steps), walks, times};
  }

  WeightedGraph graph;
  Rational clock = 1;
  std::size_t longest_sum = 0;
  std::size_t longest_moving_sum = 0;
};

}  // namespace mkc
