// The searches run back from the rewards, so that one serves all the starts.

#include "runtime/markov/exact_zeros.h"

#include <algorithm>
#include <map>

namespace mkc {
namespace {

/// The states with a path to one of `ends`, of at most `most` edges. `back` has the edges turned round.
std::vector<bool> within_reach(const WeightedGraph& back, std::vector<Vertex> ends, std::int64_t most) {
  std::vector<bool> is_near(back.size());
  for (const Vertex state : ends) is_near[state] = most >= 0;
  for (; most > 0 && !ends.empty(); --most) {
    for (const Vertex state : std::exchange(ends, {})) {
      for (const Vertex before : back.successors(state)) {
        if (!is_near[before]) ends.push_back(before);
        is_near[before] = true;
      }
    }
  }
  return is_near;
}

/// The states with a path of just so many edges to a reward.
struct Frontier {
  /// The sets soon repeat, which Brent's method notices. False if it runs out of `edges` first.
  bool widen_to(const Rational& wanted, const WeightedGraph& back, std::int64_t& edges) {
    std::vector<Vertex> saved = states;
    for (std::int64_t since = 1, span = 1; distance < wanted && !states.empty(); ++since) {
      if (edges < 0) return false;
      edges -= widen(back);
      if (saved.size() == states.size() &&
          std::ranges::all_of(saved, [&](Vertex state) { return holds[state]; }))
        distance += since * ((wanted - distance) / since).floor();
      if (since < span) continue;
      saved = states;
      span *= 2;
      since = 0;
    }
    return true;
  }

  /// Returns its cost, in edges.
  std::int64_t widen(const WeightedGraph& back) {
    std::int64_t edges = 16;
    for (const Vertex state : states) holds[state] = false;
    for (const Vertex state : std::exchange(states, {})) {
      edges += 1 + std::ssize(back.successors(state));
      for (const Vertex before : back.successors(state)) {
        if (!holds[before]) states.push_back(before);
        holds[before] = true;
      }
    }
    distance += 1;
    return edges;
  }

  std::vector<Vertex> states;
  std::vector<bool> holds;
  Rational distance;
};

}  // namespace

void find_exact_zeros(const Problem& problem, std::span<const Snapshot<Ball>> snapshots, Table<Ball>& table) {
  // By the states that have a reward, the columns in doubt.
  std::map<std::vector<Vertex>, std::vector<std::size_t>> columns;
  for (std::size_t j = 0; j < snapshots.size(); ++j) {
    const auto is_in_doubt = [&](const std::vector<Ball>& row) {
      return row[j].sign() == 0 && !row[j].is_zero();
    };
    if (std::ranges::none_of(table, is_in_doubt)) continue;
    std::vector<Vertex> ends;
    for (const auto& entry : snapshots[j].reward) ends.push_back(entry.first);
    std::ranges::sort(ends);
    ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
    columns[std::move(ends)].push_back(j);
  }
  if (columns.empty()) return;
  const WeightedGraph back = stopped_chain(problem).reversed();
  // The values are known already, so this has an allowance and reaches no limit.
  auto edges = static_cast<std::int64_t>(problem.budget.maximum(Limit::Work) / 64);
  for (auto& [ends, own] : columns) {
    std::ranges::stable_sort(own, {}, [&](std::size_t j) { return snapshots[j].time; });
    Frontier frontier{ends, within_reach(back, ends, 0)};
    for (const std::size_t j : own) {
      const auto& [time, reward, is_cumulative] = snapshots[j];
      const bool is_discrete = problem.time == Time::Discrete || time.is_zero();
      const std::int64_t steps = is_discrete ? time.to_int64().value_or(INT64_MAX) : INT64_MAX;
      const std::vector<bool> collects = is_discrete && !is_cumulative && frontier.widen_to(time, back, edges)
                                             ? frontier.holds
                                             : within_reach(back, ends, is_cumulative ? steps - 1 : steps);
      for (std::size_t i = 0; i < table.size(); ++i) {
        if (!collects[problem.starts[i]]) table[i][j] = {};
      }
    }
  }
}

}  // namespace mkc
