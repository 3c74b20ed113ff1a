#include "runtime/markov/uniformise.h"

#include <algorithm>
#include <map>

namespace mkc {

// Rates that are multiples of one formula can be compared. So the bound takes, of each formula, the most that
// any vertex has.
RationalFunction uniform_rate(const WeightedGraph& rates) {
  WeightTable shapes;
  std::vector<WeightId> shape_of;
  for (const RationalFunction& rate : rates.weights().all())
    shape_of.push_back(shapes.intern(rate.is_zero() ? rate : rate / rate.coefficient().abs()));
  std::vector<Rational> most(shapes.size());
  for (Vertex from = 0; from < rates.size(); ++from) {
    std::map<WeightId, Rational> multiples;
    for (const auto [to, weight] : rates.edges(from)) {
      if (to != from) multiples[shape_of[weight]] += rates.weights()[weight].coefficient().abs();
    }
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
  for (Vertex from = 0; from < rates.size(); ++from) {
    std::vector<WeightedGraph::Edge> edges;
    std::vector<WeightId> chances;
    for (const auto [to, weight] : rates.edges(from)) {
      if (to == from) continue;
      edges.push_back({to, chance_of[weight]});
      chances.push_back(chance_of[weight]);
    }
    const WeightId total = chances.empty() ? steps.weights().intern(0) : steps.weights().sum_of(chances);
    const RationalFunction rest = 1 - steps.weights()[total];
    if (!rest.is_zero()) edges.push_back({from, steps.weights().intern(rest)});
    steps.add_vertex(edges);
  }
  return steps;
}

}  // namespace mkc
