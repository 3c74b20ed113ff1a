// Exactly, the chain is scaled to integers, so that a step takes no gcd. In floating point it steps a few
// starts at a time. Once stepping has cost as much as a few dense products would, it squares the matrix
// instead and bisects, so a time t takes about 2 log t products. distance_errors.cpp bounds the errors, and
// counts the roundings of this file.

#include "runtime/markov/distance.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>

#include "runtime/markov/distance_errors.h"
#include "runtime/markov/integer_steps.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::size_t kLanes = 16;
using Lanes = std::array<double, kLanes>;

/// The distributions from several starts, each less the stationary one, by state.
using Block = std::vector<Lanes>;
/// Square, by rows.
using Matrix = std::vector<double>;

void add_multiple(Lanes& total, const Lanes part, double weight) {
  for (std::size_t lane = 0; lane < kLanes; ++lane) total[lane] += weight * part[lane];
}

struct LaneSteps {
  using Value = Lanes;
  using Weight = double;
  using Sum = Lanes;

  static void add_product(Sum& sum, const Value& value, Weight weight) { add_multiple(sum, value, weight); }
  static Value take(Sum& sum) { return std::exchange(sum, {}); }
};

class DistanceWalk {
 public:
  DistanceWalk(const DistanceProblem& problem, std::span<const Ball> stationary, Budget& budget)
      : problem_(problem), budget_(budget), size_(problem.chain.size()), errors_(stationary) {
    for (const Ball& mass : stationary) stationary_.push_back(mass.to_double());
    for (const RationalFunction& weight : problem.chain.weights().all())
      weights_.push_back(weight.coefficient().to_double());
    constexpr double kLeastEpsilon = 1e-11;
    if (problem.epsilon && problem.epsilon->to_double() >= kLeastEpsilon)
      epsilon_ = problem.epsilon->to_double();
  }

  Distances<Ball> run() {
    const std::size_t blocks = (problem_.starts.size() + kLanes - 1) / kLanes;
    const double step_cost = static_cast<double>(blocks * (problem_.chain.edge_count() + size_));
    budget_.check(Limit::Work,
                  static_cast<std::uint64_t>(std::min(1e19, step_cost * kLanes * (problem_.steps + 1))),
                  progress());
    constexpr std::size_t kLargestSquared = 2048;
    const double patience = size_ <= kLargestSquared ? std::pow(size_, 3) / step_cost : INFINITY;
    Distances<Ball> result{std::vector<Ball>(problem_.steps + 1)};
    for (std::size_t first = 0; first < problem_.starts.size(); first += kLanes) {
      follow(first, patience, result.values);
      if (!powers_.empty() && epsilon_ && !bisect(first)) epsilon_.reset();
    }
    errors_.widen(result.values);
    if (epsilon_) result.time = likely_time_;
    result.is_time_proven = !epsilon_ || earliest_time_ == latest_time_;
    return result;
  }

 private:
  static constexpr std::uint64_t kNever = UINT64_MAX;

  /// Learns from the distance of a block at one time. True if that is likely above epsilon.
  bool is_far(double distance, std::uint64_t time) {
    // A distance this close to epsilon is far more likely equal to it than just above.
    constexpr double kTie = 1 + 1e-13;
    if (distance - errors_.at(time) > *epsilon_) earliest_time_ = std::max(earliest_time_, time + 1);
    if (distance + errors_.at(time) < *epsilon_) surely_near_ = std::min(surely_near_, time);
    if (distance <= *epsilon_ * kTie) return false;
    likely_time_ = std::max(likely_time_, time + 1);
    return true;
  }

  /// Steps one block of starts through the list of `distances`, and on until it is near. After `patience`
  /// steps it leaves the time to `bisect`.
  void follow(std::size_t first, double patience, std::vector<Ball>& distances) {
    constexpr int kRescaleBits = 400;
    Steps<LaneSteps> walk(problem_.chain, weights_, Direction::Forward, start_from(first));
    std::int64_t exponent = 0;  // The block stands for itself times 2 to this power.
    bool seeks_time = epsilon_ && powers_.empty();
    surely_near_ = kNever;
    for (std::uint64_t t = 0;; ++t, step(walk)) {
      double distance = distance_of(walk.now());
      for (; distance > 0 && std::ilogb(distance) < -kRescaleBits; exponent -= kRescaleBits) {
        distance = std::ldexp(distance, kRescaleBits);
        for (Lanes& state : walk.now()) {
          for (double& entry : state) entry = std::ldexp(entry, kRescaleBits);
        }
      }
      if (t <= problem_.steps) distances[t] = max(distances[t], Ball::around(distance).shifted(exponent));
      if (seeks_time && is_far(exponent < 0 ? 0 : distance, t)) {
        if (static_cast<double>(t) > patience) powers_.push_back(dense());
        seeks_time = powers_.empty();
      } else if (seeks_time && (surely_near_ <= t || t > likely_time_)) {
        seeks_time = false;
        latest_time_ = std::max(latest_time_, surely_near_);
      }
      if (!seeks_time && t >= problem_.steps) return;
    }
  }

  std::string progress() const {
    return "the distance to stationarity was being followed on " + counted(size_, "state");
  }
  void spend(std::uint64_t operations) const {
    budget_.spend(Limit::Work, operations, [&] { return progress(); });
  }

  Block start_from(std::size_t first) const {
    Block block(size_);
    for (std::size_t state = 0; state < size_; ++state) block[state].fill(-stationary_[state]);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      block[problem_.starts[std::min(first + lane, problem_.starts.size() - 1)]][lane] += 1;
    }
    return block;
  }

  static double distance_of(const Block& block) {
    Lanes norms{};
    for (const Lanes& state : block) {
      for (std::size_t lane = 0; lane < kLanes; ++lane) norms[lane] += std::abs(state[lane]);
    }
    return std::ranges::max(norms) / 2;
  }

  /// Rounding moves the sum of a block off 0, and that part of the error alone would never decay.
  void centre(Block& block) const {
    Lanes sums{};
    for (const Lanes& state : block) add_multiple(sums, state, 1);
    for (std::size_t state = 0; state < size_; ++state) add_multiple(block[state], sums, -stationary_[state]);
  }

  void step(Steps<LaneSteps>& walk) const {
    spend(kLanes * (problem_.chain.edge_count() + size_));
    walk.advance();
    centre(walk.now());
  }

  Block leap(const Block& block, const Matrix& power) const {
    spend(kLanes * size_ * size_ / 2);
    Block next(size_);
    for (std::size_t from = 0; from < size_; ++from) {
      if (block[from] == Lanes{}) continue;
      for (std::size_t to = 0; to < size_; ++to)
        add_multiple(next[to], block[from], power[from * size_ + to]);
    }
    return next;
  }

  Matrix dense() const {
    Matrix matrix(size_ * size_);
    for (Vertex from = 0; from < size_; ++from) {
      problem_.chain.for_each_edge(from, [&](Vertex to, const RationalFunction& weight) {
        matrix[from * size_ + to] = weight.coefficient().to_double();
      });
    }
    return matrix;
  }

  Matrix squared(const Matrix& matrix) const {
    Matrix square(size_ * size_);
    for (std::size_t first = 0; first < size_; first += kLanes) {
      const std::size_t rows = std::min(kLanes, size_ - first);
      Block block(size_);
      for (std::size_t i = 0; i < rows * size_; ++i) block[i % size_][i / size_] = matrix[first * size_ + i];
      block = leap(block, matrix);
      // Left alone, the rounding error in a row's sum would double with each squaring.
      Lanes sums{};
      for (const Lanes& column : block) add_multiple(sums, column, 1);
      for (std::size_t i = 0; i < rows * size_; ++i) {
        constexpr double kNegligible = 1e-150;  // Its products would be subnormal, and slow.
        const double entry = block[i % size_][i / size_] / sums[i / size_];
        square[first * size_ + i] = entry < kNegligible ? 0 : entry;
      }
    }
    return square;
  }

  /// Finds the time for one block of starts. False if it is too long.
  bool bisect(std::size_t first) {
    constexpr std::size_t kMostDoublings = 53;
    Block block = start_from(first);
    surely_near_ = kNever;
    if (is_far(distance_of(block), 0)) {
      while (is_far(distance_of(leap(block, powers_.back())), std::uint64_t{1} << (powers_.size() - 1))) {
        if (powers_.size() > kMostDoublings) return false;
        powers_.push_back(squared(powers_.back()));
      }
      std::uint64_t last_far = 0;
      for (std::size_t k = powers_.size() - 1; k-- > 0;) {
        Block later = leap(block, powers_[k]);
        if (!is_far(distance_of(later), last_far + (std::uint64_t{1} << k))) continue;
        block = std::move(later);
        last_far += std::uint64_t{1} << k;
      }
    }
    latest_time_ = std::max(latest_time_, surely_near_);
    return true;
  }

  const DistanceProblem& problem_;
  Budget& budget_;
  std::size_t size_;
  DistanceErrors errors_;
  std::vector<double> stationary_;
  std::vector<double> weights_;
  std::optional<double> epsilon_;
  std::vector<Matrix> powers_;  ///< The matrix to the powers 1, 2, 4, ...
  // For the blocks so far, the time is proved to lie from the earliest to the latest.
  std::uint64_t earliest_time_ = 0;
  std::uint64_t likely_time_ = 0;
  std::uint64_t latest_time_ = 0;
  std::uint64_t surely_near_ = kNever;  ///< The first time at which the present block is proved to be near.
};

}  // namespace

Distances<Rational> exact_distances(const DistanceProblem& problem, std::span<const Rational> stationary,
                                    std::uint64_t allowance) {
  const WeightedGraph& chain = problem.chain;
  const std::uint64_t cells = problem.starts.size() * chain.size();
  const std::uint64_t products = problem.starts.size() * chain.edge_count() + cells;
  constexpr std::uint64_t kOverhead = 16;
  if (products * kOverhead > allowance / 2) return {};
  if (products * kOverhead > allowance / (problem.steps + 1)) {
    // The list is out of reach, but the time may come sooner.
    DistanceProblem shorter = problem;
    shorter.steps = 0;
    return {{}, exact_distances(shorter, stationary, allowance).time};
  }
  const std::uint64_t most_bits = 64 * allowance / products;
  const Cleared weights(chain.weights().all(), std::mem_fn(&RationalFunction::coefficient), most_bits);
  const Cleared target(stationary, std::identity(), most_bits);
  if (weights.numerators.empty() || target.numerators.empty()) return {};
  // Each row is a distribution less the stationary one, times `scale`.
  std::vector<Steps<IntegerSteps>> rows;
  for (const Vertex start : problem.starts) {
    std::vector<Rational> row;
    for (const Rational& numerator : target.numerators) row.push_back(-numerator);
    row[start] += target.denominator;
    rows.emplace_back(chain, weights.numerators, Direction::Forward, std::move(row));
  }
  Rational scale = target.denominator;
  Distances<Rational> result;
  for (std::uint64_t t = 0;; ++t) {
    Rational worst;
    for (Steps<IntegerSteps>& row : rows) {
      Rational excess;
      for (const Rational& entry : row.now()) {
        if (entry.sign() > 0) excess += entry;
      }
      worst = std::max(worst, excess);
    }
    if (t <= problem.steps) result.values.push_back(worst / scale);
    if (problem.epsilon && !result.time &&
        worst * problem.epsilon->denominator() <= scale * problem.epsilon->numerator()) {
      result.time = t;
    }
    const std::uint64_t limbs = 1 + scale.bits() / 64;
    const std::uint64_t cost =
        (products + kOverhead) * (kOverhead + limbs * (1 + weights.denominator.bits() / 64)) +
        (t < problem.steps ? limbs * limbs : 0);
    if ((t >= problem.steps && (result.time || !problem.epsilon)) || cost > allowance) return result;
    allowance -= cost;
    for (Steps<IntegerSteps>& row : rows) row.advance();
    scale = scale * weights.denominator;
  }
}

Distances<Ball> float_distances(const DistanceProblem& problem, std::span<const Ball> stationary,
                                Budget& budget) {
  return DistanceWalk(problem, stationary, budget).run();
}

}  // namespace mkc
