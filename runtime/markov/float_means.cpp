// Means at a fixed time, in floats.
//
// Absorbing states take no part in the steps. What a walk earns there is the sum, over the steps before, of
// what it was about to reach. So each mean is made of two readings of the other states, and a walk that is
// slowly absorbed still settles.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "runtime/markov/exact_zeros.h"
#include "runtime/markov/float_walk.h"
#include "runtime/markov/squaring.h"
#include "runtime/solver/bisimulation.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

template <class Arithmetic>
class MeansBySteps {
 public:
  using Real = typename Arithmetic::Value;

  MeansBySteps(const Problem& problem, const SteppingChain& chain, Direction direction)
      : problem_(problem),
        chain_(chain),
        direction_(direction),
        weights_(weights_of(chain.graph, problem.precision.working_bits() + 64)),
        steps_(chain, weights_, direction, problem.budget) {
    for (Vertex from = 0; from < chain.graph.size(); ++from) {
      for (const WeightedGraph::Edge edge : chain.graph.edges(from)) {
        if (edge.to != from && steps_.place_of(edge.to) == kNoVertex)
          exits_.emplace_back(steps_.place_of(from), edge);
      }
    }
  }

  /// No reward is above 1, or below 0. Times count steps, and so does a cumulative snapshot.
  Table<Ball> operator()(std::span<const Snapshot<Ball>> snapshots) {
    const std::span<const Vertex> starts = problem_.starts;
    Table<Ball> table(starts.size(), std::vector<Ball>(snapshots.size()));
    for (std::size_t i = 0; direction_ == Direction::Forward && i < starts.size(); ++i) {
      FloatWalk<Arithmetic> walk(problem_, chain_, steps_, direction_, exits_.empty());
      for (std::size_t j = 0; j < snapshots.size(); ++j) {
        for (auto& [order, reward] : parts_of(snapshots[j]))
          walk.add_reading(std::move(reward), order, snapshots[j].time, table[i][j],
                           order > 0 && !snapshots[j].is_cumulative);
      }
      walk.run(unit_at(starts[i]));
    }
    for (std::size_t j = 0; direction_ == Direction::Backward && j < snapshots.size(); ++j) {
      for (const auto& [order, reward] : parts_of(snapshots[j])) {
        FloatWalk<Arithmetic> walk(problem_, chain_, steps_, direction_, exits_.empty());
        for (std::size_t i = 0; i < starts.size(); ++i)
          walk.add_reading(unit_at(starts[i]), order, snapshots[j].time, table[i][j]);
        walk.run(reward);
      }
    }
    if (std::ranges::any_of(starts, [&](Vertex start) { return chain_.is_absorbing(start); }))
      fill_absorbed(snapshots, table);
    return table;
  }

 private:
  static std::vector<Real> weights_of(const WeightedGraph& graph, std::int64_t bits) {
    std::vector<Real> weights;
    for (const RationalFunction& weight : graph.weights().all())
      weights.push_back(weight.is_number() ? Arithmetic::of(Ball(weight.coefficient(), bits)) : Real());
    return weights;
  }

  Sparse<Real> unit_at(Vertex state) const {
    if (chain_.is_absorbing(state)) return {};
    return {{steps_.place_of(state), Arithmetic::of(Ball(1))}};
  }

  /// By places, each with how often it is summed: what one step is about to reach, and the reward itself.
  std::array<std::pair<int, Sparse<Real>>, 2> parts_of(const Snapshot<Ball>& snapshot) const {
    Sparse<Real> own;
    std::unordered_map<Vertex, Real> absorbed;
    for (const auto& [state, value] : snapshot.reward) {
      if (chain_.is_absorbing(state)) {
        absorbed[state] += Arithmetic::of(value);
      } else {
        own.emplace_back(steps_.place_of(state), Arithmetic::of(value));
      }
    }
    Sparse<Real> ahead;
    for (const auto& [place, edge] : exits_) {
      const auto found = absorbed.find(edge.to);
      if (found == absorbed.end()) continue;
      if (ahead.empty() || ahead.back().first != place) ahead.emplace_back(place, Real());
      Arithmetic::add_product(ahead.back().second, found->second, weights_[edge.weight]);
    }
    const int order = snapshot.is_cumulative ? 1 : 0;
    return {std::pair(order + 1, std::move(ahead)), std::pair(order, std::move(own))};
  }

  void fill_absorbed(std::span<const Snapshot<Ball>> snapshots, Table<Ball>& table) const {
    for (std::size_t j = 0; j < snapshots.size(); ++j) {
      const std::vector<Ball> reward = dense(snapshots[j].reward, chain_.graph.size());
      const Ball steps(snapshots[j].is_cumulative ? snapshots[j].time : 1, problem_.precision.working_bits());
      for (std::size_t i = 0; i < table.size(); ++i) {
        if (chain_.is_absorbing(problem_.starts[i])) table[i][j] = reward[problem_.starts[i]] * steps;
      }
    }
  }

  const Problem& problem_;
  const SteppingChain& chain_;
  Direction direction_;
  std::vector<Real> weights_;
  SlicedSteps<Arithmetic> steps_;
  std::vector<std::pair<Vertex, WeightedGraph::Edge>> exits_;  ///< From a place to an absorbing state.
};

/// Whichever needs fewer vectors. But after very many steps only a function can be proved to have settled.
Direction direction_for(const Problem& problem, const SteppingChain& chain, std::size_t snapshots,
                        const WalkSize& size) {
  if (problem.starts.size() > snapshots) return Direction::Backward;
  constexpr std::size_t kFewSnapshots = 3;
  const bool may_take_all = size.steps * static_cast<double>(chain.graph.edge_count()) <
                            static_cast<double>(problem.budget.maximum(Limit::Work));
  if ((snapshots > kFewSnapshots && may_take_all) ||
      problem.precision.bits + std::log2(size.roundings) < std::numeric_limits<long double>::digits - 2)
    return Direction::Forward;
  for (Vertex state = 0; state < chain.graph.size(); ++state) {
    if (chain.is_absorbing(state)) return Direction::Forward;
  }
  return Direction::Backward;
}

Table<Ball> by_steps(const Problem& problem, const SteppingChain& chain, Stepping stepping,
                     const WalkSize& size, std::span<const Snapshot<Ball>> snapshots) {
  const std::int64_t bits = problem.precision.working_bits() + 64;
  std::vector<Snapshot<Ball>> parts;
  std::vector<std::pair<std::size_t, Ball>> shares;
  for (std::size_t j = 0; j < snapshots.size(); ++j) {
    const auto& [time, reward, is_cumulative] = snapshots[j];
    for (PositivePart& part : positive_parts(reward, problem.precision)) {
      Ball top = Ball().with_bits(bits);
      for (const auto& entry : part.values) top = max(top, entry.second).upper();
      for (auto& entry : part.values) entry.second = entry.second / top;
      parts.push_back({time * chain.clock, std::move(part.values), is_cumulative});
      shares.emplace_back(j, part.factor * top * Ball(is_cumulative ? 1 / chain.clock : 1, bits));
    }
  }
  const Direction way = direction_for(problem, chain, parts.size(), size);
  const Table<Ball> means =
      stepping == Stepping::Doubles       ? MeansBySteps<NativeSteps<double>>(problem, chain, way)(parts)
      : stepping == Stepping::LongDoubles ? MeansBySteps<NativeSteps<long double>>(problem, chain, way)(parts)
                                          : MeansBySteps<BallSteps>(problem, chain, way)(parts);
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

/// `stopped` is the chain of `problem`, in which the walk stays where it stops.
Table<Ball> means_on(const Problem& problem, WeightedGraph stopped, std::span<const Snapshot<Ball>> snapshots,
                     const Rational& longest) {
  SteppingChain chain(std::move(stopped), problem.time);
  chain.leave_out_absorbing();
  const WalkSize size = chain.walk_size(longest * chain.clock, problem.time,
                                        std::min(problem.starts.size(), snapshots.size()), snapshots.size());
  const Stepping stepping = choose_stepping(size, problem.precision, problem.budget);
  return stepping == Stepping::Squaring
             ? by_squares(problem, bits_for_squares(problem.precision, size.squares), snapshots)
             : by_steps(problem, chain, stepping, size, snapshots);
}

Table<Ball> means_on_lumps(const Problem& problem, std::span<const Snapshot<Ball>> snapshots) {
  WeightedGraph stopped = stopped_chain(problem);
  Rational longest;
  for (const Snapshot<Ball>& snapshot : snapshots) longest = std::max(longest, snapshot.time);
  const Rational steps =
      problem.time == Time::Discrete ? longest : longest * uniform_rate(stopped).coefficient();
  if (!is_worth_lumping_for_steps(stopped, steps.to_double(), problem.budget))
    return means_on(problem, std::move(stopped), snapshots, longest);
  std::vector<Sparse<Ball>> rewards;
  for (const Snapshot<Ball>& snapshot : snapshots) rewards.push_back(snapshot.reward);
  std::optional<Lumping> lumping = bisimulation_for<Ball>(stopped, rewards, problem.budget);
  if (!lumping) return means_on(problem, std::move(stopped), snapshots, longest);
  std::vector<Snapshot<Ball>> merged;
  for (const Snapshot<Ball>& snapshot : snapshots)
    merged.push_back({snapshot.time, std::move(rewards[merged.size()]), snapshot.is_cumulative});
  std::vector<Vertex> starts;
  for (const Vertex start : problem.starts) starts.push_back(lumping->lump_of[start]);
  // The lumps have no loops, which steps need.
  stopped = problem.time == Time::Discrete ? uniformised(lumping->rates, 1) : std::move(lumping->rates);
  return means_on({stopped, problem.time, {}, starts, problem.precision, problem.budget}, stopped, merged,
                  longest);
}

}  // namespace

Table<Ball> means_at(const Problem& problem, std::span<const Snapshot<Ball>> snapshots) {
  Table<Ball> table = means_on_lumps(problem, snapshots);
  find_exact_zeros(problem, snapshots, table);
  return table;
}

}  // namespace mkc
