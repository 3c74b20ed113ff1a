#include "runtime/markov/uniformise.h"

#include <algorithm>
#include <map>
#include <unordered_set>

namespace mkc {

// Rates that are multiples of one formula can be compared. So the bound takes, of each formula, the most that
// any vertex has.
RationalFunction uniform_rate(const WeightedGraph& rates) {
  WeightTable shapes;
  std::vector<WeightId> shape_of;
  for (const RationalFunction& rate : rates.weights().all())
    shape_of.push_back(shapes.intern(rate.is_zero() ? rate : rate / rate.coefficient().abs()));
  std::vector<Rational> most(shapes.size());
  std::unordered_set<std::vector<WeightId>, SequenceHash> seen;
  std::vector<WeightId> row;
  for (Vertex from = 0; from < rates.size(); ++from) {
    row.clear();
    for (const auto [to, weight] : rates.edges(from)) {
      if (to != from) row.push_back(weight);
    }
    std::ranges::sort(row);
    if (!seen.insert(row).second) continue;
    std::map<WeightId, Rational> multiples;
    for (const WeightId weight : row)
      multiples[shape_of[weight]] += rates.weights()[weight].coefficient().abs();
    for (const auto& [shape, multiple] : multiples) most[shape] = std::max(most[shape], multiple);
  }
  std::vector<RationalFunction> terms;
  for (WeightId shape = 0; shape < most.size(); ++shape) {
    if (!most[shape].is_zero()) terms.push_back(shapes[shape] * most[shape]);
  }
  return terms.empty() ? 1 : sum(terms);
}

WeightedGraph uniformised(const WeightedGraph& rates, const RationalFunction& clock) {
  WeightedGraph steps;
  const RationalFunction interval = inverse_of_positive(clock);
  std::vector<WeightId> chance_of;
  for (const RationalFunction& rate : rates.weights().all())
    chance_of.push_back(steps.weights().intern(rate * interval));
  std::unordered_map<WeightId, WeightId> rests;
  std::vector<WeightedGraph::Edge> edges;
  std::vector<WeightId> chances;
  for (Vertex from = 0; from < rates.size(); ++from) {
    edges.clear();
    chances.clear();
    for (const auto [to, weight] : rates.edges(from)) {
      if (to == from) continue;
      edges.push_back({to, chance_of[weight]});
      chances.push_back(chance_of[weight]);
    }
    const WeightId total = chances.empty() ? steps.weights().intern(0) : steps.weights().sum_of(chances);
    const auto [rest, is_new] = rests.try_emplace(total);
    if (is_new) rest->second = steps.weights().intern(1 - steps.weights()[total]);
    edges.push_back({from, rest->second});
    steps.add_vertex(edges);
  }
  return steps;
}

}  // namespace mkc
