#pragma once

// One vector in floats, stepped until its readings are known.
//
// In continuous time, the number N of steps of the uniformised chain by the time t is Poisson (Jensen, 1953).
// A reading is the mean of z at the step N, of the sum of z over the steps before N, or of the sum of those
// sums. No term is negative, so counting the roundings bounds the relative error. The steps end when the
// weight that is left cannot matter, or when the rest can be proved without taking them (settling.h).

#include <fmt/format.h>

#include <algorithm>
#include <cfloat>
#include <cmath>
#include <map>

#include "runtime/markov/leaps.h"
#include "runtime/markov/settling.h"
#include "runtime/markov/sliced_steps.h"
#include "runtime/support/text.h"

namespace mkc {

template <class Arithmetic>
class FloatWalk {
 public:
  using Real = typename Arithmetic::Value;

  /// All but `direction` must outlive it. With `is_closed`, no mass leaves the states that have a place.
  FloatWalk(const Problem& problem, const SteppingChain& chain, SlicedSteps<Arithmetic>& steps,
            Direction direction, bool is_closed)
      : problem_(problem), chain_(chain), steps_(steps), direction_(direction), is_closed_(is_closed) {}

  /// Adds to `result` a mean of the dot product z with `reader`, summed `order` times, for `mean` steps on
  /// average. No entry of a function is above 1, and a distribution sums to at most 1.
  /// With `is_bounded`, z sums to at most 1 over all the steps, from any distribution.
  void add_reading(Sparse<Real> reader, int order, const Rational& mean, Ball& result,
                   bool is_bounded = false) {
    if (reader.empty()) return;
    const auto [count, is_new] = count_of_.try_emplace(mean, counts_.size());
    if (is_new) counts_.emplace_back(mean, problem_.time, bits_);
    // A plot asks the same at many times.
    constexpr std::size_t kRemembered = 16;
    std::size_t own = series_.size() - std::min(series_.size(), kRemembered);
    while (own < series_.size() && series_[own].reader != reader) ++own;
    if (own == series_.size()) series_.push_back({std::move(reader)});
    series_[own].order = std::max(series_[own].order, order);
    readings_.push_back({own, order, count->second, &result, is_bounded});
  }

  void run(const Sparse<Real>& first) {
    if (readings_.empty() || first.empty()) return;
    const double longest = count_of_.rbegin()->first.to_double();
    const double each_step =
        static_cast<double>(steps_.entries()) * kCostOfAnEntry * Arithmetic::cost(bits_) +
        200 * static_cast<double>(counts_.size());
    const bool may_settle = kIsNative && problem_.budget.plan().allows(Method::Settling);
    // Steps that cannot all be taken get a part of the limit to settle in.
    const double patience = may_settle ? static_cast<double>(problem_.budget.maximum(Limit::Work)) / 16 : 0;
    const bool must_settle = longest * each_step > static_cast<double>(problem_.budget.maximum(Limit::Work));
    steps_.start_from(first);
    bool has_settled = false;
    for (std::int64_t next_try = 8, ended = 0; ended < std::ssize(readings_); ++step_) {
      if (static_cast<double>(step_) * each_step >= patience)
        problem_.budget.check(Limit::Work, work_units(longest * each_step),
                              "the time that was asked for is too long");
      pay_for_steps(problem_, 1, each_step);
      steps_.advance();
      constexpr double kWorthATry = 2e7;
      if (may_settle && step_ >= next_try &&
          (longest - static_cast<double>(step_)) * each_step > kWorthATry) {
        next_try = step_ + std::max<std::int64_t>(step_ / 16, std::lround(8 + 1e6 / each_step));
        has_settled = accept(settled(longest, problem_.precision.error())) ||
                      (must_settle && accept(roughly_settled(
                                          longest, static_cast<double>(next_try) * each_step >= patience)));
        if (has_settled) break;
        if (try_to_leap(first, longest, each_step)) return;
      }
      add_terms();
      while (ended < std::ssize(readings_) && has_ended(readings_[ended])) ++ended;
      if (ended == std::ssize(readings_)) add_results();
      for (StepCount& count : counts_) count.advance();
    }
    record(has_settled);
  }

 private:
  static constexpr bool kIsNative = std::is_floating_point_v<Real>;
  static constexpr double kCostOfAnEntry = std::is_same_v<Real, double> ? 0.25 : 1;

  using Additions = std::vector<std::pair<Ball*, Ball>>;

  /// One dot product, step after step.
  struct Series {
    Sparse<Real> reader;
    int order = 0;               ///< The highest that is read.
    std::array<Real, 3> sums{};  ///< z itself, its sum over the steps before, and the sum of those.
    std::int64_t read_at = -1;
  };

  struct Reading {
    std::size_t series;
    int order;
    std::size_t count;
    Ball* result;
    bool is_bounded;
    Real mean{};  ///< Over the steps so far.
  };

  const std::array<Real, 3>& sums_of(Series& series) const {
    if (std::exchange(series.read_at, step_) == step_) return series.sums;
    if (series.order > 1) series.sums[2] += series.sums[1];
    if (series.order > 0) series.sums[1] += series.sums[0];
    Real z{};
    for (const auto& [place, value] : series.reader) Arithmetic::add_product(z, steps_.now()[place], value);
    series.sums[0] = Arithmetic::take(z);
    return series.sums;
  }

  void add_terms() {
    chances_.clear();
    for (const StepCount& count : counts_) chances_.push_back(Arithmetic::of(count.chance()));
    for (Series& series : series_) {
      if (series.order > 0) sums_of(series);
    }
    for (Reading& reading : readings_) {
      if (!Arithmetic::is_zero(chances_[reading.count]))
        Arithmetic::add_product(reading.mean, sums_of(series_[reading.series])[reading.order],
                                chances_[reading.count]);
    }
  }

  /// The truth behind `value`, for a reading whose sums run over at most `horizon` steps.
  Ball enclosed(const Ball& value, int order, double horizon) const {
    const double entries = static_cast<double>(chain_.graph.edge_count()) + 2.0 * chain_.graph.size();
    return Arithmetic::enclosed(value, chain_.roundings(static_cast<double>(step_)),
                                4 * (entries + horizon + 2) * std::pow(horizon + 2, order + 1));
  }

  Ball so_far(const Reading& reading) const {
    return enclosed(Arithmetic::ball(reading.mean), reading.order, static_cast<double>(step_));
  }

  bool has_ended(const Reading& reading) const {
    const StepCount& count = counts_[reading.count];
    if (const Ball left = count.beyond(); left.is_zero() || left == Ball(1)) return left.is_zero();
    // A reward that can be reached at all has been, after a step for each state.
    const Ball mean = so_far(reading).upper();
    if (mean.is_zero()) return step_ > chain_.graph.size() + 2;
    return ((mean + *reading.result).shifted(-std::lround(problem_.precision.bits) - 10) -
            count.moment_beyond(reading.order))
               .sign() > 0;
  }

  void add_results() {
    for (const Reading& reading : readings_)
      *reading.result += so_far(reading).widened(counts_[reading.count].moment_beyond(reading.order));
  }

  /// What `trend` proves of the remaining steps, for one count.
  struct Outlook {
    RemainingSteps remaining;
    std::array<Ball, RemainingSteps::kOrders + 1> least;
    std::array<Ball, RemainingSteps::kOrders + 1> most;
  };

  /// `range` holds every later z, if it is known.
  Ball rest_of(const Reading& reading, const Outlook& outlook, const Ball& excess,
               const std::optional<Ball>& range) {
    const std::array<Real, 3>& sums = sums_of(series_[reading.series]);
    const int order = reading.order;
    const Ball z = Arithmetic::ball(sums[0]);
    Ball rest =
        hull(z * outlook.least[order], z * outlook.most[order]).widened(excess * outlook.most[order + 1]);
    if (const Ball other = range ? *range * outlook.remaining.binomial(order) : rest;
        (other.radius() - rest.radius()).sign() < 0)
      rest = other;
    for (int lower = 0; lower < order; ++lower)
      rest.add_product(Arithmetic::ball(sums[order - lower]), outlook.remaining.binomial(lower));
    return rest;
  }

  /// The doubt in the ratio of one step counts for each step that remains. Where that alone is in the way, a
  /// wider ball is better than none, once the walk has had time to narrow it or has no time left.
  std::optional<Additions> roughly_settled(double longest, bool is_last_try) {
    constexpr double kRoughest = 1e-2;
    constexpr std::int64_t kLonger = 4;
    const double unit = std::is_same_v<Real, double> ? DBL_EPSILON : static_cast<double>(LDBL_EPSILON);
    const double least = std::max(longest * (roundings_ + 16) * unit, 4 * problem_.precision.error());
    for (const double error : {least, 16 * least}) {
      std::optional<Additions> found = error < kRoughest ? settled(longest, error) : std::nullopt;
      if (found && rough_since_ == 0) rough_since_ = step_;
      if (found) return is_last_try || step_ >= kLonger * rough_since_ ? found : std::nullopt;
    }
    return {};
  }

  /// Absent unless the trend of this step proves the results to the relative `error`.
  std::optional<Additions> settled(double longest, double error) {
    if constexpr (kIsNative) {
      // The bounds on what was dropped must fit a double.
      constexpr double kLongest = 1e60;
      if (longest > kLongest) return {};
      const std::span<const Real> now = std::span(steps_.now()).first(steps_.size());
      const double horizon = 2 * longest + 100;
      const Trend trend = trend_of<Real>(now, steps_.after(), direction_, roundings_, error / (4 * longest));
      const Ball excess = enclosed(trend.excess, 0, 0).upper();
      if (error == problem_.precision.error()) movement_ = excess.to_double();
      // The mean of a function one step later lies between its least and its greatest value.
      std::optional<Ball> range;
      if (is_closed_ && direction_ == Direction::Backward)
        range = hull(Ball::around(std::ranges::min(now)), Ball::around(std::ranges::max(now)));
      std::vector<const Rational*> means(counts_.size());
      for (const auto& [mean, count] : count_of_) means[count] = &mean;
      std::vector<std::optional<Outlook>> outlooks(counts_.size());
      const auto value_of = [&](const Reading& reading) {
        std::optional<Outlook>& outlook = outlooks[reading.count];
        if (!outlook) {
          const RemainingSteps remaining(*means[reading.count], problem_.time, step_);
          outlook = {remaining, remaining.geometric(trend.least), remaining.geometric(trend.most)};
        }
        return enclosed(Arithmetic::ball(reading.mean) + rest_of(reading, *outlook, excess, range),
                        reading.order, horizon);
      };
      return close_results(value_of, horizon, error);
    }
    return {};
  }

  /// What the readings would add to each result, if all are then within the relative `error`.
  std::optional<Additions> close_results(const std::function<Ball(const Reading&)>& value_of, double horizon,
                                         double error) const {
    Additions results;
    // The readings of one result stand together.
    for (std::size_t end = readings_.size(); end > 0;) {
      Ball* const result = readings_[end - 1].result;
      Ball found;
      Ball floor;
      for (; end > 0 && readings_[end - 1].result == result; --end) {
        found += value_of(readings_[end - 1]);
        floor += enclosed(Ball(), readings_[end - 1].order, horizon).radius().shifted(3);
      }
      const Ball allowed = max((*result + found).lower(), Ball()) * Ball::around(error);
      if (!found.is_proven() || (allowed + floor - found.radius()).sign() <= 0) return {};
      results.emplace_back(result, std::move(found));
    }
    return results;
  }

  static bool accept(const std::optional<Additions>& results) {
    if (!results) return false;
    for (const auto& [result, found] : *results) *result += found;
    return true;
  }

  /// Starts again by leaps, once, if the vector is still far from settling after a good part of the steps.
  bool try_to_leap(const Sparse<Real>& first, double longest, double each_step) {
    if constexpr (std::is_same_v<Real, double>) {
      constexpr double kPart = 32;
      constexpr double kStepsBetweenTimes = 1'000;
      const double error = problem_.precision.error() / 16;
      if (kPart * static_cast<double>(step_) < longest || std::exchange(has_leapt_, true) ||
          problem_.time == Time::Discrete || !problem_.budget.plan().allows(Method::Leaps) ||
          kPart * movement_ * longest < 1 ||
          longest < kStepsBetweenTimes * static_cast<double>(counts_.size() + 1) ||
          longest * roundings_ * 0x1p-51 > error ||
          std::ranges::any_of(readings_, [](const Reading& reading) { return reading.order > 1; }))
        return false;
      std::uint64_t products = 0;
      LeapProblem leaps{steps_, direction_, first, {}, {}, roundings_, error, [&] {
                          pay_for_steps(problem_, 1, 1.5 * each_step);
                          ++products;
                        }};
      for (const Series& series : series_) leaps.readers.push_back(&series.reader);
      std::vector<std::size_t> landing_of(counts_.size());
      for (const auto& [mean, count] : count_of_) {
        landing_of[count] = leaps.means.size();
        leaps.means.push_back(mean);
      }
      const std::vector<double> kept = steps_.now();
      const auto value_in = [&](const std::vector<Landing>& landings, const Reading& reading) {
        const Landing& landing = landings[landing_of[reading.count]];
        const Rational& mean = leaps.means[landing_of[reading.count]];
        const Ball factor(reading.order > 0 && !reading.is_bounded ? mean : 1);
        // The reader and the first vector were rounded too.
        return (landing.sums[reading.series][reading.order].widened(factor * Ball::around(landing.error)) *
                rounding_factor(roundings_ + 4, Arithmetic::kDigits));
      };
      const std::optional<std::vector<Landing>> landings = by_leaps(leaps);
      if (landings &&
          accept(close_results([&](const Reading& reading) { return value_in(*landings, reading); }, longest,
                               problem_.precision.error()))) {
        problem_.budget.plan().record(Method::Leaps, products, [&] {
          return fmt::format(
              "Leapt over about {} on {} in floats, with {} of Chebyshev's series. The error is bounded by "
              "what their sum misses its equation by.",
              counted(work_units(longest), "step"), counted(chain_.graph.size(), "state"),
              counted(products, "term"));
        });
        return true;
      }
      steps_.after() = kept;
      steps_.advance();
    }
    return false;
  }

  void record(bool has_settled) const {
    problem_.budget.plan().record(Method::Stepping, step_, [&] {
      return fmt::format("Took {} on {} in floats{}. The error is bounded by counting the roundings.",
                         counted(step_ - (has_settled ? 0 : 1), "step"),
                         counted(chain_.graph.size(), "state"),
                         problem_.time == Time::Continuous ? ", with Poisson weights" : "");
    });
    if (!has_settled) return;
    problem_.budget.plan().record(Method::Settling, step_, [&] {
      return fmt::format("The last step proved bounds on all the later ones, up to about {}.",
                         grouped(work_units(count_of_.rbegin()->first.to_double())));
    });
  }

  const Problem& problem_;
  const SteppingChain& chain_;
  SlicedSteps<Arithmetic>& steps_;
  Direction direction_;
  bool is_closed_;
  /// Enough that the Poisson weights count as one rounding each.
  std::int64_t bits_ = problem_.precision.working_bits() + 64;
  double roundings_ = static_cast<double>(chain_.longest_sum + 3);  ///< In one entry, at each step.
  std::int64_t step_ = 0;
  std::int64_t rough_since_ = 0;  ///< The first step that proved a rough result.
  double movement_ = 0;  ///< How far the latest step that was looked at changed the shape of the vector.
  bool has_leapt_ = false;
  std::map<Rational, std::size_t> count_of_;  ///< By the mean number of steps.
  std::vector<StepCount> counts_;
  std::vector<Real> chances_;  ///< Of this step, for each count.
  std::vector<Series> series_;
  std::vector<Reading> readings_;
};

}  // namespace mkc
