// Each closed class becomes one state that leads back to the start at rate 1. In that irreducible chain, the
// classes weigh in proportion to the chance of ending in them.

#include "runtime/markov/in_floats.h"

#include "runtime/graph/components.h"

namespace mkc {

std::vector<double> absorption_in_floats(const WeightedGraph& chain, Vertex start, Budget& budget) {
  const Components components(chain);
  const auto is_closed = [&](Vertex state) { return components.is_closed(components.of(state)); };
  std::vector<Vertex> number(chain.size(), kNoVertex);
  std::vector<Vertex> reached;
  const auto visit = [&](Vertex state) {
    if (is_closed(state)) state = components.members(components.of(state))[0];
    if (number[state] == kNoVertex) {
      number[state] = static_cast<Vertex>(reached.size());
      reached.push_back(state);
    }
    return number[state];
  };
  WeightedGraph renewal(chain.weights());
  const WeightId one = renewal.weights().add(1);
  std::vector<WeightedGraph::Edge> edges;
  for (visit(start); renewal.size() < reached.size(); renewal.add_vertex(edges)) {
    const Vertex from = reached[renewal.size()];
    edges.assign(is_closed(from) ? 1 : 0, {0, one});
    for (std::size_t i = 0; i < chain.successors(from).size() && !is_closed(from); ++i) {
      edges.push_back({visit(chain.successors(from)[i]), chain.weight_ids(from)[i]});
    }
  }
  // Next to the transient states, the classes may all be too light for a double.
  std::vector<Vertex> ends;
  std::vector<std::size_t> places;
  std::vector<double> chances;
  for (const std::uint32_t component : components.closed()) {
    if (const Vertex state = number[components.members(component)[0]]; state != kNoVertex) {
      ends.push_back(state);
      places.push_back(chances.size());
    }
    chances.push_back(0);
  }
  const std::vector<double> weights = balance_in_floats(renewal, budget, ends);
  for (std::size_t i = 0; i < ends.size(); ++i) chances[places[i]] = weights[i];
  return chances;
}

}  // namespace mkc
