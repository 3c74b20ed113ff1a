// A distribution steps forward from each start, or a reward steps back for each snapshot, whichever are
// fewer.
//
// In floats, no term is negative, so each rounding adds a known relative error. In continuous time the number
// of steps by time t is Poisson, and the sum over it stops when the weight that is left cannot matter.

#include "runtime/markov/transient.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>

#include "runtime/markov/squaring.h"
#include "runtime/markov/steps.h"
#include "runtime/markov/uniformise.h"
#include "runtime/solver/certificate.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"
#include "runtime/support/work.h"

namespace mkc {
namespace {

/// A float below this is dropped, and counted as an error. The product of two that are kept may be subnormal,
/// but is then off by far less than this.
constexpr double kNegligible = 1e-290;
constexpr double kRounding = std::numeric_limits<double>::epsilon() / 2;

struct FloatSteps {
  using Value = double;
  using Weight = double;
  using Sum = double;

  static void add_product(double& sum, double value, double weight) { sum += value * weight; }
  static double take(double& sum) {
    const double value = std::exchange(sum, 0);
    return value < kNegligible ? 0 : value;
  }
};

/// The chain in which the walk stays where it stops.
WeightedGraph stopped(const Problem& problem) {
  WeightedGraph result(problem.chain.weights());
  const WeightId one = result.weights().intern(1);
  std::vector<WeightedGraph::Edge> edges;
  for (Vertex from = 0; from < problem.chain.size(); ++from) {
    edges.clear();
    if (problem.marks.empty() || problem.marks[from] == Mark::Open) {
      for (const WeightedGraph::Edge edge : problem.chain.edges(from)) edges.push_back(edge);
    } else if (problem.time == Time::Discrete) {
      edges.push_back({from, one});
    }
    result.add_vertex(edges);
  }
  return result;
}

void pay_for_steps(const Problem& problem, double steps, double each) {
  problem.budget.spend(Limit::Work, work_units(steps * each), [&] {
    return counted(problem.chain.size(), "state") + " were to take " + counted(work_units(steps), "step");
  });
}

template <class Number>
std::vector<Number> dense(const Sparse<Number>& sparse, Vertex size) {
  std::vector<Number> values(size);
  for (const auto& [vertex, value] : sparse) values[vertex] = value;
  return values;
}

/// Takes the steps again at random points, in code of its own, from a random mixture of the starts.
bool is_certified(const WeightedGraph& chain, std::span<const Vertex> starts,
                  std::span<const Snapshot<RationalFunction>> snapshots, const Table<RationalFunction>& table,
                  std::int64_t steps) {
  std::vector<RationalFunction> found;
  for (const std::vector<RationalFunction>& row : table) found.insert(found.end(), row.begin(), row.end());
  HashStream words = challenge("steps", chain, found);
  return holds_at_random_points(words, [&](ModularPoint& at) {
    const std::vector<std::uint64_t> weights = at(chain.weights().all());
    const std::vector<std::uint64_t> values = at(found);
    std::vector<std::uint64_t> masses(chain.size());
    std::vector<std::uint64_t> claimed(snapshots.size());
    std::vector<std::uint64_t> means(snapshots.size());
    auto value = values.begin();
    for (const Vertex start : starts) {
      const std::uint64_t mass = words() % at.prime();
      masses[start] = at.add(masses[start], mass);
      for (std::uint64_t& mean : claimed) mean = at.add(mean, at.multiply(mass, *value++));
    }
    for (std::int64_t step = 0; step <= steps; ++step) {
      for (std::size_t i = 0; i < snapshots.size(); ++i) {
        if (!snapshots[i].counts_at(step)) continue;
        const std::vector<std::uint64_t> rewards = at(dense(snapshots[i].reward, chain.size()));
        for (Vertex v = 0; v < chain.size(); ++v)
          means[i] = at.add(means[i], at.multiply(masses[v], rewards[v]));
      }
      const std::vector<std::uint64_t> net = net_inflows(chain, weights, masses, at);
      for (Vertex v = 0; v < chain.size(); ++v) masses[v] = at.add(masses[v], net[v]);
    }
    return means == claimed;
  });
}

/// The chances of the numbers of steps that are not negligible.
class StepCounts {
 public:
  /// Just `count` steps, or a Poisson number with that mean.
  StepCounts(double count, Time time) : first_(static_cast<std::uint64_t>(count)), chances_{1} {
    if (time == Time::Continuous) {
      for (; first_ > 0 && chances_.front() > kNegligible; --first_)
        chances_.push_front(chances_.front() * static_cast<double>(first_) / count);
      while (chances_.back() > kNegligible)
        chances_.push_back(chances_.back() * count / static_cast<double>(last() + 1));
    }
    tails_.resize(chances_.size() + 1);
    for (std::size_t i = chances_.size(); i-- > 0;) tails_[i] = tails_[i + 1] + chances_[i];
  }

  std::uint64_t last() const { return first_ + chances_.size() - 1; }
  double of(std::uint64_t steps) const {
    return steps < first_ || steps > last() ? 0 : chances_[steps - first_] / tails_[0];
  }
  double beyond(std::uint64_t steps) const {
    return steps < first_ ? 1 : steps >= last() ? 0 : tails_[steps - first_ + 1] / tails_[0];
  }
  /// The most that any of these has been through, with the rounding of their mean.
  double roundings() const { return 8 * static_cast<double>(chances_.size()); }

 private:
  std::uint64_t first_;
  std::deque<double> chances_;
  std::vector<double> tails_;
};

class FloatWalk {
 public:
  explicit FloatWalk(const Problem& problem) : problem_(problem), chain_(stopped(problem)) {
    if (problem.time == Time::Continuous) {
      const RationalFunction clock = uniform_rate(chain_);
      clock_ = clock.coefficient();
      chain_ = uniformised(chain_, clock);
    }
    for (const RationalFunction& weight : chain_.weights().all())
      weights_.push_back(weight.is_number() ? weight.coefficient().to_double() : 0);
    std::vector<std::size_t> arrivals(chain_.size());
    for (Vertex from = 0; from < chain_.size(); ++from) {
      longest_sum_ = std::max(longest_sum_, chain_.successors(from).size());
      for (const Vertex to : chain_.successors(from)) longest_sum_ = std::max(longest_sum_, ++arrivals[to]);
    }
  }

  /// Absent unless the chain is small and the times are long.
  std::optional<Table<Enclosure>> by_squaring(std::span<const Snapshot<double>> snapshots) const {
    constexpr double kMostSteps = 1e25;
    double steps = 0;
    for (const Snapshot<double>& snapshot : snapshots)
      steps = std::max(steps, (snapshot.time * clock_).to_double());
    const double cost = cost_of_squaring(chain_.size(), steps) * static_cast<double>(snapshots.size());
    // Many steps would also add up too many roundings.
    const double stepping = steps * static_cast<double>(chain_.edge_count()) * (steps > 1e5 ? 100 : 1);
    if (std::ranges::any_of(snapshots, &Snapshot<double>::is_cumulative) || cost > stepping ||
        steps > kMostSteps || cost > static_cast<double>(problem_.budget.maximum(Limit::Work)) / 10)
      return {};
    problem_.budget.spend(Limit::Work, work_units(cost), "the matrix was being squared");
    Table<Enclosure> table(problem_.starts.size());
    for (const Snapshot<double>& snapshot : snapshots) {
      const std::vector<Enclosure> means =
          means_by_squaring(chain_, problem_.time, snapshot.time * clock_, snapshot.reward);
      for (std::size_t i = 0; i < table.size(); ++i) table[i].push_back(means[problem_.starts[i]]);
    }
    return table;
  }

  /// The mean of each of `readers` of a vector that starts as `first`, at its own time.
  std::vector<Enclosure> run(const Sparse<double>& first, Direction direction,
                             std::span<const Snapshot<double>> readers) const {
    const auto size = static_cast<double>(chain_.edge_count() + chain_.size());
    std::vector<StepCounts> counts;
    std::vector<std::size_t> count_of;
    for (const Snapshot<double>& reader : readers) {
      if (counts.empty() || reader.time != (&reader - 1)->time) {
        const double mean = (reader.time * clock_).to_double();
        problem_.budget.check(Limit::Work, work_units(mean * size),
                              "the time that was asked for is too long");
        counts.emplace_back(mean, problem_.time);
      }
      count_of.push_back(counts.size() - 1);
    }
    std::vector<Enclosure> means(readers.size());
    std::vector<bool> is_done(readers.size());
    Steps<FloatSteps> walk(chain_, weights_, direction, dense(first, chain_.size()));
    for (std::uint64_t step = 0;; ++step) {
      for (std::size_t i = 0; i < readers.size(); ++i) {
        if (!is_done[i]) is_done[i] = add_term(walk.now(), readers[i], counts[count_of[i]], step, means[i]);
      }
      if (std::ranges::find(is_done, false) == is_done.end()) return means;
      pay_for_steps(problem_, 1, size);
      walk.advance();
    }
  }

 private:
  /// Returns true, and sets the error, if this term is the last that is needed.
  bool add_term(const std::vector<double>& now, const Snapshot<double>& snapshot, const StepCounts& counts,
                std::uint64_t step, Enclosure& mean) const {
    const Sparse<double>& reader = snapshot.reward;
    // The expected time between this step and the next is the chance that there is a next, over the rate.
    const double interval = (1 / clock_).to_double();
    const double weight = snapshot.is_cumulative ? counts.beyond(step) * interval : counts.of(step);
    const double left = !snapshot.is_cumulative ? counts.beyond(step)
                        : step >= counts.last()
                            ? 0
                            : counts.beyond(step + 1) * static_cast<double>(counts.last() - step) * interval;
    if (weight > 0) {
      double term = 0;
      for (const auto& [vertex, value] : reader) term += now[vertex] * value;
      mean.value += weight * term;
    }
    if (left > problem_.tolerance.wanted / 1024 * mean.value) return false;
    const auto steps = static_cast<double>(step);
    const double share = kRounding * (steps * static_cast<double>(longest_sum_ + 3) + counts.roundings() +
                                      static_cast<double>(reader.size()));
    const double dropped =
        4 * kNegligible * (steps + 1) * chain_.size() * (snapshot.is_cumulative ? (steps + 1) * interval : 1);
    mean.error = 1.01 * (std::expm1(share) * mean.value + left + dropped);
    return true;
  }

  const Problem& problem_;
  WeightedGraph chain_;
  Rational clock_ = 1;
  std::vector<double> weights_;
  std::size_t longest_sum_ = 0;
};

/// Whether the walk from `start` can be on a reward at the time of `snapshot`. The graph alone decides that.
bool can_collect(const Problem& problem, Vertex start, const Snapshot<double>& snapshot) {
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

}  // namespace

Table<RationalFunction> exact_means_at(const Problem& problem,
                                       std::span<const Snapshot<RationalFunction>> snapshots) {
  const WeightedGraph chain = stopped(problem);
  const auto size = static_cast<double>(chain.edge_count());
  Rational last;
  for (const Snapshot<RationalFunction>& snapshot : snapshots) last = std::max(last, snapshot.time);
  const bool is_forward = problem.starts.size() <= snapshots.size();
  const std::size_t walks = std::min(problem.starts.size(), snapshots.size());
  pay_for_steps(problem, last.to_double(), 100 * size * static_cast<double>(walks));
  Table<RationalFunction> table(problem.starts.size(), std::vector<RationalFunction>(snapshots.size()));
  for (std::size_t w = 0; w < walks; ++w) {
    Steps<FunctionSteps> walk(
        chain, chain.weights().all(), is_forward ? Direction::Forward : Direction::Backward,
        dense(is_forward ? Sparse<RationalFunction>{{problem.starts[w], 1}} : snapshots[w].reward,
              chain.size()));
    for (Rational step = 0;; step += 1) {
      for (std::size_t i = 0; is_forward && i < snapshots.size(); ++i) {
        if (snapshots[i].counts_at(step)) table[w][i] = table[w][i] + dot(walk.now(), snapshots[i].reward);
      }
      for (std::size_t i = 0; !is_forward && snapshots[w].counts_at(step) && i < table.size(); ++i)
        table[i][w] = table[i][w] + walk.now()[problem.starts[i]];
      if (step == (is_forward ? last : snapshots[w].time)) break;
      std::uint64_t bits = 0;
      for (const RationalFunction& value : walk.now()) bits = std::max(bits, value.coefficient().bits());
      problem.budget.spend(Limit::Work, work_units(size * std::pow(static_cast<double>(bits), 1.25)),
                           [&] { return "the fractions had grown to " + counted(bits, "bit"); });
      walk.advance();
    }
  }
  ensure(is_certified(chain, problem.starts, snapshots, table, *last.to_int64()), "steps can be taken again");
  return table;
}

Table<Enclosure> float_means_at(const Problem& problem, std::span<const Snapshot<double>> snapshots) {
  const FloatWalk walk(problem);
  Table<Enclosure> table(problem.starts.size());
  if (std::optional<Table<Enclosure>> squared = walk.by_squaring(snapshots)) {
    table = std::move(*squared);
  } else if (problem.starts.size() <= snapshots.size()) {
    for (std::size_t i = 0; i < table.size(); ++i)
      table[i] = walk.run({{problem.starts[i], 1}}, Direction::Forward, snapshots);
  } else {
    for (const Snapshot<double>& snapshot : snapshots) {
      std::vector<Snapshot<double>> readers;
      for (const Vertex start : problem.starts)
        readers.push_back({snapshot.time, {{start, 1}}, snapshot.is_cumulative});
      const std::vector<Enclosure> means = walk.run(snapshot.reward, Direction::Backward, readers);
      for (std::size_t i = 0; i < table.size(); ++i) table[i].push_back(means[i]);
    }
  }
  for (std::size_t i = 0; i < table.size(); ++i) {
    for (std::size_t j = 0; j < snapshots.size(); ++j) {
      if (table[i][j].value == 0 && !can_collect(problem, problem.starts[i], snapshots[j])) table[i][j] = {};
    }
  }
  return table;
}

}  // namespace mkc
