// The time lies between one at which the level is proved not to be reached, and one at which it is proved to
// be. Interpolation only picks the times that are tried next. It works on Weibull's scales, on which an
// exponential law, and any law near the time 0, is a straight line.

#include "runtime/markov/quantile.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "runtime/markov/float_steps.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

class QuantileSearch {
 public:
  QuantileSearch(const Problem& problem, const Sparse<Ball>& arrival, const Rational& level,
                 const std::function<bool(const Rational&)>& is_reached_exactly)
      : problem_(problem),
        is_reached_exactly_(is_reached_exactly),
        is_complement_(level > Rational(15, 16) && level <= 1 &&
                       problem.budget.plan().allows(Method::Complement)),
        target_(is_complement_ ? 1 - level : level),
        reward_(is_complement_ ? Sparse<Ball>() : arrival) {
    if (!is_complement_) return;
    const std::vector<Ball> values = dense(arrival, problem.chain.size());
    for (Vertex state = 0; state < values.size(); ++state) {
      if (Ball rest = Ball(1) - values[state]; !rest.is_zero()) reward_.emplace_back(state, std::move(rest));
    }
  }

  Quantile run() {
    enclose();
    Rational earlier_width = *high_ - low_;
    Rational margin = unit();
    for (int round = 0; *high_ - low_ > (is_discrete() ? 1 : 2) * unit(); ++round) {
      // Interpolation may creep up from one side.
      const bool is_slow =
          round % 4 == 3 && 2 * (*high_ - low_) > std::exchange(earlier_width, *high_ - low_);
      // The times that are too close to call lie together around the answer.
      margin = unclear_.empty() ? unit() / 8 : 8 * margin;
      const std::set<Rational> times =
          unclear_.empty() ? next_times(is_slow)
                           : inside({*unclear_.begin() - margin, *unclear_.rbegin() + margin});
      if (times.empty()) break;
      const std::size_t were_unclear = unclear_.size();
      // The machine's floats come first, even where they are a few bits short.
      try_times(times, bits_needed_ >= Precision::kMachineBits ? full_bits(*high_) : quick_bits(*high_));
      if (were_unclear > 0 && unclear_.size() > were_unclear && take_more_bits()) unclear_.clear();
    }
    problem_.budget.plan().record(Method::Search, passes_, [&] {
      return fmt::format("Enclosed the quantile by interpolation, in {}{}.",
                         counted(passes_, "pass", "passes"),
                         is_complement_ ? " on the chance of not having arrived" : "");
    });
    if (is_discrete()) return *high_;
    const std::int64_t bits = problem_.precision.working_bits();
    return hull(Ball(low_, bits), Ball(*high_, bits));
  }

 private:
  bool is_discrete() const { return problem_.time == Time::Discrete; }

  /// Enough to tell neighbouring times apart, unless the mean hardly rises.
  double full_bits(const Rational& time) const {
    return is_discrete() ? 16 + static_cast<double>(time.bits())
                         : std::max(problem_.precision.bits + 3, bits_needed_);
  }

  WalkSize walk_to(const Rational& time) const {
    return stepping_.walk_size(time * stepping_.clock, problem_.time, 1, 1);
  }

  double quick_bits(const Rational& time) const {
    const double native =
        std::numeric_limits<long double>::digits - std::log2(walk_to(time).roundings + 1) - 0.5;
    return full_bits(time) > Precision::kMachineBits ? full_bits(time)
                                                     : std::clamp(native, 1., full_bits(time));
  }

  /// False if they would cost too much.
  bool take_more_bits() {
    const double bits = full_bits(*high_);
    const double in_balls = static_cast<double>(problem_.budget.spent(Limit::Work) - spent_before_) *
                            ball_cost(std::lround(2 * bits));
    if (bits >= Precision::kMachineBits &&
        (bits > 4 * problem_.precision.bits + 100 || in_balls > allowance_for_bits(problem_.budget)))
      return false;
    bits_needed_ = bits < Precision::kMachineBits ? Precision::kMachineBits : 2 * bits;
    return true;
  }

  bool is_squared(const Rational& time) const {
    Budget unspent;
    unspent.set_maximum(Limit::Work, problem_.budget.maximum(Limit::Work));
    return problem_.budget.plan().allows(Method::Squaring) &&
           choose_stepping(walk_to(time), {quick_bits(time)}, unspent) == Stepping::Squaring;
  }

  /// The times that are tried are multiples of this.
  Rational unit() const {
    if (is_discrete()) return 1;
    return Rational(2).pow(std::lround(std::floor(Ball(low_).log2_size() - problem_.precision.bits - 1)));
  }

  std::set<Rational> inside(std::set<Rational> times) const {
    std::erase_if(times, [&](const Rational& time) { return time <= low_ || (high_ && time >= *high_); });
    return times;
  }

  /// Finds a positive time on each side. In discrete time, 0 will do.
  void enclose() {
    constexpr double kRoughBits = 20;
    Rational time = Rational(2).pow(-std::lround(Ball(stepping_.clock).log2_size()));
    std::optional<Rational> guess;
    for (Rational factor = 2; !high_ || (low_.is_zero() && !is_discrete());) {
      try_times({time}, is_discrete() ? quick_bits(time) : std::max(kRoughBits, bits_needed_));
      // One time may be the answer itself. With two, the mean is too flat for so few bits.
      if (unclear_.size() > 1) bits_needed_ = std::min(2 * std::max(kRoughBits, bits_needed_), 8'192.);
      // Going too far costs little once the matrix is squared.
      const bool may_leap = unclear_.empty() &&
                            (high_ || (is_squared(32 * time) && is_squared(1'024 * time * factor * factor)));
      factor = may_leap ? std::max<Rational>(factor * factor, high_ ? 2 : 1'024) : 2;
      time = high_ ? std::min(time, *high_) / factor : time * factor;
      // Two extrapolations that agree are trusted, but not very far.
      const std::optional<Rational> earlier = std::exchange(guess, interpolated());
      if (!high_ && unclear_.empty() && guess && earlier && 8 * (*guess - *earlier).abs() < *guess)
        time = std::min(4 * time, ((*guess + *guess / 16) / unit()).floor() * unit() + 2 * unit());
    }
    unclear_.clear();
  }

  std::vector<Ball> means(const std::set<Rational>& times, double bits) {
    ++passes_;
    Problem problem = problem_;
    problem.precision = {bits};
    std::vector<Snapshot<Ball>> snapshots;
    for (const Rational& time : times) snapshots.push_back({time, reward_});
    return means_at(problem, snapshots)[0];
  }

  std::optional<bool> is_reached(const Ball& mean) const {
    const Ball excess = mean - Ball(target_, mean.bits() + 64);
    if (excess.sign() == 0) return excess.is_zero() ? std::optional(true) : std::nullopt;
    return (excess.sign() > 0) != is_complement_;
  }

  bool decide_step(const Rational& step) {
    for (const double more : {24, 128, 1'024}) {
      if (const std::optional<bool> verdict = is_reached(means({step}, full_bits(step) + more)[0]))
        return *verdict;
    }
    return is_reached_exactly_(step);
  }

  void try_times(const std::set<Rational>& times, double bits) {
    const std::vector<Ball> found = means(times, bits);
    const auto learn = [&](const Rational& time, bool verdict) {
      if (time > low_ && (!high_ || time < *high_)) (verdict ? high_.emplace() : low_) = time;
    };
    auto mean = found.begin();
    for (const Rational& time : times) {
      if (const std::optional<bool> verdict = is_reached(*mean)) learn(time, *verdict);
      if (const std::optional<Ball> height = height_of(*mean++)) heights_[time] = *height;
      unclear_.insert(time);
    }
    while (!(unclear_ = inside(std::move(unclear_))).empty() && is_discrete()) {
      const Rational step = *std::next(unclear_.begin(), std::ssize(unclear_) / 2);
      learn(step, decide_step(step));
    }
  }

  std::optional<Ball> height_of(const Ball& mean) const {
    if (mean.accurate_bits() < 4 || mean.sign() <= 0) return {};
    // The hazard of a small mean is the mean, to all the bits that count.
    if (!is_complement_ && (target_ >= 1 || mean.log2_size() < -static_cast<double>(mean.bits())))
      return mean.log();
    const Ball hazard = -(is_complement_ ? mean : Ball(1, 2 * mean.bits()) - mean).log();
    return hazard.sign() > 0 ? std::optional(hazard.log()) : std::nullopt;
  }

  /// By the polynomial through the points that are nearest to the target, or through fewer if that leaves
  /// the interval.
  std::optional<Rational> interpolated() const {
    if (low_.is_zero()) return {};
    const std::size_t most_points = high_ ? 5 : 2;
    const Rational end = high_ ? *high_ + unit() : low_ * Rational(2).pow(1'000);
    const std::int64_t bits = std::lround(full_bits(high_.value_or(low_))) + 64;
    const std::optional<Ball> goal = height_of(Ball(target_, bits));
    if (!goal) return {};
    std::multimap<double, std::pair<Ball, Ball>> nearest;
    for (const auto& [time, height] : heights_) {
      const Ball miss = height - *goal;
      nearest.emplace(miss.log2_size(), std::pair(Ball(time, bits).log(), miss));
    }
    // Neville's scheme, a point at a time.
    std::vector<Ball> misses;
    std::vector<Ball> values;
    std::optional<Rational> best;
    for (const auto& [size, point] : nearest) {
      const Ball& miss = point.second;
      if (std::ranges::any_of(misses, [&](const Ball& other) { return (other - miss).accurate_bits() < 4; }))
        continue;
      misses.push_back(miss.centre());
      values.push_back(point.first);
      for (std::size_t i = values.size() - 1; i-- > 0;)
        values[i] =
            ((misses.back() * values[i] - misses[i] * values[i + 1]) / (misses.back() - misses[i])).centre();
      const bool is_within = (values[0] - Ball(end, bits).log()).sign() < 0 &&
                             (values[0] - Ball(std::max(low_ - unit(), low_ / 2), bits).log()).sign() > 0;
      if (values.size() > 1 && is_within) best = values[0].exp().to_rational();
      if (values.size() == most_points) break;
    }
    return best;
  }

  std::set<Rational> next_times(bool is_slow) const {
    const Rational step = unit();
    const Rational width = *high_ - low_;
    const Rational middle =
        *high_ > 4 * low_
            ? low_ * Rational(2).pow(static_cast<std::int64_t>((*high_ / low_).floor().bits() / 2))
            : low_ + width / 2;
    const std::optional<Rational> guess = interpolated();
    std::vector<Rational> times{is_slow ? middle : guess.value_or(middle)};
    // A walk passes any number of times on its way, but each takes squarings of its own.
    const bool is_walked = !is_squared(times[0]);
    if (is_walked && guess) {
      times.insert(times.end(), {*guess - step / 2, *guess + step / 2});
      // The complement is read from every state, which costs as much as the steps.
      for (const int share :
           is_complement_ ? std::vector{-1'024, 1'024} : std::vector{-32, 32, -4'096, 4'096})
        times.push_back(*guess + width / share);
    } else if (is_walked) {
      for (const int eighths : {1, 2, 3, 5, 6, 7}) times.push_back(low_ + width * eighths / 8);
    }
    std::set<Rational> rounded;
    for (const Rational& time : times)
      rounded.insert(std::clamp((time / step + Rational(1, 2)).floor() * step, low_ + step, *high_ - step));
    return rounded;
  }

  const Problem& problem_;
  SteppingChain stepping_{problem_};
  const std::function<bool(const Rational&)>& is_reached_exactly_;
  /// Near 1, only the mean of 1 less the arrival keeps its digits. It falls to the target.
  bool is_complement_;
  Rational target_;
  Sparse<Ball> reward_;
  Rational low_;
  std::optional<Rational> high_;
  std::set<Rational> unclear_;  ///< Times between those two that were too close to call.
  std::map<Rational, Ball> heights_;
  double bits_needed_ = 0;
  std::uint64_t passes_ = 0;
  std::uint64_t spent_before_ = problem_.budget.spent(Limit::Work);
};

}  // namespace

Quantile quantile_of(const Problem& problem, const Sparse<Ball>& arrival, const Rational& level,
                     const std::function<bool(const Rational& step)>& is_reached_exactly) {
  return QuantileSearch(problem, arrival, level, is_reached_exactly).run();
}

}  // namespace mkc
