#include "runtime/markov/region.h"

#include <algorithm>
#include <unordered_map>

#include "runtime/markov/final_test.h"
#include "runtime/solver/bisimulation.h"
#include "runtime/support/text.h"

namespace mkc {

template <class Number>
Region<Number>::Region(const Problem& problem, const std::function<bool(Vertex)>& is_inside)
    : problem_(problem),
      place_of_(problem.chain.size(), kNoVertex),
      weights_(problem.chain.weights().size()) {
  std::vector<bool> is_seen(problem.chain.size());
  std::vector<Vertex> queue;
  const auto enter = [&](Vertex state) {
    if (is_seen[state]) return;
    is_seen[state] = true;
    if (is_inside(state)) queue.push_back(state);
  };
  for (const Vertex start : problem.starts) enter(start);
  for (std::size_t next = 0; next < queue.size();) {
    for (const Vertex to : problem.chain.successors(queue[next++])) enter(to);
  }
  // The order of the chain keeps neighbours near, whatever the starts are.
  for (Vertex state = 0; state < is_seen.size(); ++state) {
    if (is_seen[state]) (is_inside(state) ? states_ : exits_).push_back(state);
  }
  for (Vertex place = 0; place < states_.size(); ++place) place_of_[states_[place]] = place;
  for (const Vertex from : states_) {
    for (const auto [to, weight] : problem.chain.edges(from)) {
      if (place_of_[to] == kNoVertex) crossings_.push_back({to, place_of_[from], weight});
    }
  }
  std::stable_sort(crossings_.begin(), crossings_.end(),
                   [](const Crossing& a, const Crossing& b) { return a.to < b.to; });
  rates_ = problem.chain.with_outside(states_, [this](Vertex state) { return place_of_[state]; });
  components_ = Components(rates_);
  // Only the outside is closed, unless the rates that lead there cancel.
  if (components_.closed().size() > 1) throw Cancellation();
}

template <class Number>
const Number& Region<Number>::weight(WeightId id) {
  if (weights_[id].is_zero()) weights_[id] = problem_.precision.number<Number>(problem_.chain.weights()[id]);
  return weights_[id];
}

template <class Number>
Sparse<Number> Region<Number>::gain_of(const Payoff<Number>& payoff) {
  Sparse<Number> gain;
  for (const auto& [state, value] : payoff.running) {
    if (place_of_[state] != kNoVertex) gain.emplace_back(place_of_[state], value);
  }
  for (const auto& [state, value] : payoff.final) {
    auto crossing = std::partition_point(crossings_.begin(), crossings_.end(),
                                         [to = state](const Crossing& other) { return other.to < to; });
    for (; crossing != crossings_.end() && crossing->to == state; ++crossing)
      gain.emplace_back(crossing->place, weight(crossing->weight) * value);
  }
  merge_repeats(gain);
  return gain;
}

template <class Number>
Table<Number> Region<Number>::values(std::span<const Payoff<Number>> payoffs,
                                     std::span<const Vertex> starts) {
  // Each different start has one row. Those inside come first.
  std::unordered_map<Vertex, std::size_t> row_of;
  std::vector<Vertex> inside;
  std::vector<Vertex> places;
  for (const Vertex start : starts) {
    if (place_of_[start] == kNoVertex || !row_of.emplace(start, inside.size()).second) continue;
    inside.push_back(start);
    places.push_back(place_of_[start]);
  }
  Table<Number> rows(places.size());
  if (!places.empty() && !payoffs.empty()) {
    std::vector<Sparse<Number>> gains;
    for (const Payoff<Number>& payoff : payoffs) gains.push_back(gain_of(payoff));
    Evidence evidence;
    if constexpr (kIsExact<Number>) {
      if (problem_.route) {
        rows = problem_.route(states_, gains, places, 0);
        evidence = evidence_by_elimination(rates_, components_, gains, problem_.budget);
      }
    }
    if (!evidence.mixed)
      rows = expected_totals(rates_, components_, std::move(gains), places, problem_.precision,
                             problem_.budget, evidence);
    if constexpr (kIsExact<Number>)
      test_totals({problem_.chain, place_of_, payoffs, inside, rows}, evidence, problem_.budget);
  }

  for (const Vertex start : starts) {
    if (row_of.emplace(start, rows.size()).second) rows.emplace_back(payoffs.size());
  }
  for (std::size_t j = 0; j < payoffs.size() && rows.size() > inside.size(); ++j) {
    for (const auto& [state, value] : payoffs[j].final) {
      if (place_of_[state] == kNoVertex && row_of.contains(state)) rows[row_of[state]][j] = value;
    }
  }
  if (inside.size() == starts.size()) return rows;
  Table<Number> table;
  for (const Vertex start : starts) table.push_back(rows[row_of[start]]);
  return table;
}

template class Region<RationalFunction>;
template class Region<Ball>;

}  // namespace mkc
