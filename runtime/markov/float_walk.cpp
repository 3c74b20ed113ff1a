// Means at a fixed time, in floats.
//
// In continuous time, the number of steps of the uniformised chain by the time t is Poisson (Jensen, 1953).
// The integral up to t is t times the same mixture of the running averages. The sum stops when the weight
// that is left cannot matter. No term is negative, so counting the roundings bounds the relative error.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "runtime/markov/float_steps.h"
#include "runtime/markov/squaring.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

template <class Arithmetic>
class FloatWalk {
 public:
  using Real = typename Arithmetic::Value;

  FloatWalk(const Problem& problem, const SteppingChain& chain) : problem_(problem), chain_(chain) {
    for (const RationalFunction& weight : chain.graph.weights().all())
      weights_.push_back(weight.is_number() ? Arithmetic::of(Ball(weight.coefficient(), bits_)) : Real());
  }

  /// No reward is above 1, or below 0. A cumulative snapshot gives its average over its time.
  Table<Ball> means(std::span<const Snapshot<Ball>> snapshots) const {
    Table<Ball> table(problem_.starts.size());
    if (problem_.starts.size() <= snapshots.size()) {
      for (std::size_t i = 0; i < table.size(); ++i)
        table[i] = run({{problem_.starts[i], Ball(1)}}, Direction::Forward, snapshots);
      return table;
    }
    for (const Snapshot<Ball>& snapshot : snapshots) {
      std::vector<Snapshot<Ball>> readers;
      for (const Vertex start : problem_.starts)
        readers.push_back({snapshot.time, {{start, Ball(1)}}, snapshot.is_cumulative});
      std::vector<Ball> column = run(snapshot.reward, Direction::Backward, readers);
      for (std::size_t i = 0; i < table.size(); ++i) table[i].push_back(std::move(column[i]));
    }
    return table;
  }

 private:
  /// What one snapshot has gathered so far.
  struct Reading {
    Sparse<Real> reader;
    bool is_cumulative;
    std::size_t count;  ///< The place of its StepCount.
    Real running{};     ///< The sum over the steps, if it is cumulative.
    Real mean{};
  };

  static Sparse<Real> converted(const Sparse<Ball>& vector) {
    Sparse<Real> result;
    for (const auto& [vertex, value] : vector) result.emplace_back(vertex, Arithmetic::of(value));
    return result;
  }

  /// The mean of each of `readers` of a vector that starts as `first`, at its own time.
  std::vector<Ball> run(const Sparse<Ball>& first, Direction direction,
                        std::span<const Snapshot<Ball>> readers) const {
    const double size =
        static_cast<double>(chain_.graph.edge_count() + chain_.graph.size()) * Arithmetic::cost(bits_);
    std::map<Rational, std::size_t> places;
    std::vector<StepCount> counts;
    std::vector<Reading> readings;
    for (const Snapshot<Ball>& reader : readers) {
      // A sum over t steps has the last of them at t - 1.
      const bool ends_early =
          reader.is_cumulative && problem_.time == Time::Discrete && !reader.time.is_zero();
      const Rational mean = reader.time * chain_.clock - (ends_early ? 1 : 0);
      problem_.budget.check(Limit::Work, work_units(mean.to_double() * size),
                            "the time that was asked for is too long");
      if (places.emplace(mean, counts.size()).second) counts.emplace_back(mean, problem_.time, bits_);
      readings.push_back({converted(reader.reward), reader.is_cumulative, places[mean]});
    }

    Steps<Arithmetic> walk(chain_.graph, weights_, direction, dense(converted(first), chain_.graph.size()));
    std::int64_t step = 0;
    for (std::size_t settled = 0;; ++step) {
      add_terms(walk.now(), counts, step, readings);
      while (settled < readings.size() && is_settled(readings[settled], counts, step)) ++settled;
      if (settled == readings.size()) break;
      pay_for_steps(problem_, 1, size + 200 * static_cast<double>(counts.size()));
      walk.advance();
      for (StepCount& count : counts) count.advance();
    }
    problem_.budget.plan().record(Method::Stepping, step, [&] {
      return fmt::format("Took {} on {} in floats{}. The error is bounded by counting the roundings.",
                         counted(step, "step"), counted(chain_.graph.size(), "state"),
                         problem_.time == Time::Continuous ? ", with Poisson weights" : "");
    });
    std::vector<Ball> means;
    for (const Reading& reading : readings)
      means.push_back(enclosed(reading.mean, step).widened(counts[reading.count].beyond()));
    return means;
  }

  void add_terms(const std::vector<Real>& now, std::span<const StepCount> counts, std::int64_t step,
                 std::vector<Reading>& readings) const {
    std::vector<std::array<Real, 2>> weights;
    for (const StepCount& count : counts)
      weights.push_back({Arithmetic::of(count.chance()), Arithmetic::of(count.chance() / Ball(step + 1))});
    for (Reading& reading : readings) {
      const Real& weight = weights[reading.count][reading.is_cumulative ? 1 : 0];
      if (!reading.is_cumulative && Arithmetic::is_zero(weight)) continue;
      Real term{};
      for (const auto& [vertex, value] : reading.reader) Arithmetic::add_product(term, now[vertex], value);
      if (reading.is_cumulative) term = reading.running += term;
      Arithmetic::add_product(reading.mean, term, weight);
    }
  }

  Ball enclosed(const Real& mean, std::int64_t step) const {
    const auto steps = static_cast<double>(step);
    const auto entries = static_cast<double>(chain_.graph.edge_count() + chain_.graph.size());
    return Arithmetic::enclosed(mean, chain_.roundings(steps), 4 * (steps + 1) * (entries + steps + 1));
  }

  bool is_settled(const Reading& reading, std::span<const StepCount> counts, std::int64_t step) const {
    const Ball left = counts[reading.count].beyond();
    if (left.is_zero() || left == Ball(1)) return left.is_zero();
    // A reward that can be reached at all has been, after a step for each state.
    const Ball mean = enclosed(reading.mean, step).upper();
    if (mean.is_zero()) return step > chain_.graph.size();
    return (mean.shifted(-std::lround(problem_.precision.bits) - 10) - left).sign() > 0;
  }

  const Problem& problem_;
  const SteppingChain& chain_;
  /// Enough that the Poisson weights count as one rounding each.
  std::int64_t bits_ = problem_.precision.working_bits() + 64;
  std::vector<Real> weights_;
};

/// Whether the walk from `start` can be on a reward at the time of `snapshot`. The graph alone decides that.
bool can_collect(const Problem& problem, Vertex start, const Snapshot<Ball>& snapshot) {
  // After many steps it only asks whether the walk can be there at some time.
  const bool is_discrete = problem.time == Time::Discrete && snapshot.time <= 100'000;
  if (snapshot.is_cumulative && snapshot.time.is_zero()) return false;
  std::vector<bool> now(problem.chain.size());
  now[start] = true;
  std::vector<Vertex> frontier{start};
  for (Rational step = snapshot.is_cumulative ? 1 : 0;
       !frontier.empty() && (is_discrete ? step < snapshot.time : !snapshot.time.is_zero()); step += 1) {
    const std::vector<Vertex> before = std::exchange(frontier, {});
    for (std::size_t i = 0; is_discrete && !snapshot.is_cumulative && i < before.size(); ++i)
      now[before[i]] = false;
    for (const Vertex from : before) {
      const bool moves = problem.marks.empty() || problem.marks[from] == Mark::Open;
      for (const Vertex to : moves ? problem.chain.successors(from) : std::span(&from, 1)) {
        if (!now[to]) frontier.push_back(to);
        now[to] = true;
      }
    }
  }
  return std::ranges::any_of(snapshot.reward, [&](const auto& entry) { return now[entry.first]; });
}

Table<Ball> by_steps(const Problem& problem, const SteppingChain& chain, Stepping stepping,
                     std::span<const Snapshot<Ball>> snapshots) {
  const std::int64_t bits = problem.precision.working_bits() + 64;
  std::vector<Snapshot<Ball>> parts;
  std::vector<std::pair<std::size_t, Ball>> shares;
  for (std::size_t j = 0; j < snapshots.size(); ++j) {
    const auto& [time, reward, is_cumulative] = snapshots[j];
    for (PositivePart& part : positive_parts(reward, problem.precision)) {
      Ball top = Ball().with_bits(bits);
      for (const auto& entry : part.values) top = max(top, entry.second).upper();
      for (auto& entry : part.values) entry.second = entry.second / top;
      parts.push_back({time, std::move(part.values), is_cumulative});
      shares.emplace_back(j, part.factor * top * Ball(is_cumulative ? time : 1, bits));
    }
  }
  const Table<Ball> means =
      stepping == Stepping::Doubles       ? FloatWalk<NativeSteps<double>>(problem, chain).means(parts)
      : stepping == Stepping::LongDoubles ? FloatWalk<NativeSteps<long double>>(problem, chain).means(parts)
                                          : FloatWalk<BallSteps>(problem, chain).means(parts);
  Table<Ball> table(problem.starts.size(), std::vector<Ball>(snapshots.size()));
  for (std::size_t i = 0; i < table.size(); ++i) {
    for (std::size_t k = 0; k < parts.size(); ++k)
      table[i][shares[k].first].add_product(means[i][k], shares[k].second);
  }
  return table;
}

Table<Ball> by_squares(const Problem& problem, std::int64_t bits, std::span<const Snapshot<Ball>> snapshots) {
  const WeightedGraph chain = stopped_chain(problem);
  Table<Ball> table(problem.starts.size());
  for (const Snapshot<Ball>& snapshot : snapshots) {
    const std::vector<Ball> means = means_by_squaring(chain, problem.time, snapshot, bits);
    for (std::size_t i = 0; i < table.size(); ++i) table[i].push_back(means[problem.starts[i]]);
  }
  problem.budget.plan().record(Method::Squaring, chain.size(), [&] {
    return fmt::format("Squared the matrix of {} in balls of {} bits.", counted(chain.size(), "state"), bits);
  });
  return table;
}

}  // namespace

Table<Ball> means_at(const Problem& problem, std::span<const Snapshot<Ball>> snapshots) {
  const SteppingChain chain(problem);
  Rational longest;
  for (const Snapshot<Ball>& snapshot : snapshots) longest = std::max(longest, snapshot.time * chain.clock);
  const WalkSize size = chain.walk_size(longest, problem.time,
                                        std::min(problem.starts.size(), snapshots.size()), snapshots.size());
  const Stepping stepping = choose_stepping(size, problem.precision, problem.budget);
  Table<Ball> table = stepping == Stepping::Squaring
                          ? by_squares(problem, bits_for_squares(problem.precision, size.squares), snapshots)
                          : by_steps(problem, chain, stepping, snapshots);
  for (std::size_t i = 0; i < table.size(); ++i) {
    for (std::size_t j = 0; j < snapshots.size(); ++j) {
      Ball& mean = table[i][j];
      if (mean.sign() == 0 && !mean.is_zero() && !can_collect(problem, problem.starts[i], snapshots[j]))
        mean = {};
    }
  }
  return table;
}

}  // namespace mkc
