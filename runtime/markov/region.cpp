#include "runtime/markov/region.h"

#include <algorithm>
#include <numeric>
#include "runtime/markov/reduction.h"

namespace mkc {

template <class Number>
Region<Number>::Region(const Problem& problem, const std::function<bool(Vertex)>& is_inside)
    : problem_(problem),
      vertex_of_(problem.chain.size(), kNoVertex),
      weights_(problem.chain.weights().size()),
      rates_(problem.chain.weights()) {
  const auto enter = [&](Vertex state) {
    if (vertex_of_[state] != kNoVertex || !is_inside(state)) return;
    vertex_of_[state] = 0;
    states_.push_back(state);
  };
  std::ranges::for_each(problem.starts, enter);
  for (std::size_t next = 0; next < states_.size();)
    std::ranges::for_each(problem.chain.successors(states_[next++]), enter);
  // The order of the chain keeps neighbours near, whatever the starts are.
  states_.clear();
  for (Vertex state = 0; state < vertex_of_.size(); ++state) {
    if (vertex_of_[state] != kNoVertex) states_.push_back(state);
  }
  const auto outside = static_cast<Vertex>(states_.size());
  for (Vertex vertex = 0; vertex < outside; ++vertex) vertex_of_[states_[vertex]] = vertex;
  std::vector<WeightedGraph::Edge> edges;
  for (const Vertex from : states_) {
    for (const auto [to, weight] : problem.chain.edges(from)) {
      if (to != from) edges.push_back({std::min(vertex_of_[to], outside), weight});
    }
    rates_.add_vertex(edges);
    edges.clear();
  }
  rates_.add_vertex(edges);
  components_ = Components(rates_);
  // Only the outside is closed, unless the rates that lead there cancel.
  if (components_.closed().size() > 1) throw Cancellation();
  system_.emplace(rates_, components_, closed_as_sinks(components_), problem.budget)
      .allow(&problem.tolerance);
}

template <class Number>
const Number& Region<Number>::weight(WeightId id) {
  if (weights_[id].is_zero()) weights_[id] = number_of<Number>(problem_.chain.weights()[id]);
  return weights_[id];
}

template <class Number>
Table<Number> Region<Number>::totals_from(std::span<const Vertex> vertices,
                                          std::span<const Sparse<Number>> gains) {
  const auto evaluate = [](LinearSystem<Number>& system, std::span<const Vertex> from,
                           std::span<const Sparse<Number>> functionals) {
    std::vector<Sparse<Number>> sources;
    for (const Vertex vertex : from) sources.push_back({{vertex, number_of<Number>(1)}});
    return system.evaluate(sources, functionals);
  };
  if (vertices.empty()) return {};
  if constexpr (std::is_same_v<Number, RationalFunction>) {
    // Without a cycle, the sweep finds by itself the vertices that behave alike.
    std::vector<Sparse<Number>> rewards(gains.begin(), gains.end());
    rewards.push_back({{static_cast<Vertex>(states_.size()), 1}});
    if (const auto lumping =
            components_.count() < rates_.size() ? reduced(rates_, rewards, problem_.budget) : std::nullopt) {
      rewards.pop_back();
      const Components components(lumping->rates);
      if (components.closed().size() > 1) throw Cancellation();
      std::vector<Vertex> lumps;
      for (const Vertex vertex : vertices) lumps.push_back(lumping->lump_of[vertex]);
      std::vector<Vertex> distinct = lumps;
      std::ranges::sort(distinct);
      distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
      LinearSystem<Number> system(lumping->rates, components, closed_as_sinks(components), problem_.budget);
      const Table<Number> rows = evaluate(system, distinct, rewards);
      Table<Number> table;
      for (const Vertex lump : lumps)
        table.push_back(rows[std::ranges::lower_bound(distinct, lump) - distinct.begin()]);
      return table;
    }
  }
  return evaluate(*system_, vertices, gains);
}

template <class Number>
Table<Number> Region<Number>::totals(std::span<const Sparse<Number>> gains) {
  std::vector<Vertex> vertices;
  for (const Vertex start : problem_.starts) {
    if (vertex_of_[start] != kNoVertex) vertices.push_back(vertex_of_[start]);
  }
  Table<Number> inside = totals_from(vertices, gains);
  Table<Number> table;
  auto next = inside.begin();
  for (const Vertex start : problem_.starts)
    table.push_back(vertex_of_[start] != kNoVertex ? std::move(*next++) : std::vector<Number>(gains.size()));
  return table;
}

template <class Number>
std::vector<Number> Region<Number>::totals_everywhere(const Sparse<Number>& gain) {
  std::vector<Vertex> vertices(states_.size());
  std::iota(vertices.begin(), vertices.end(), 0);
  std::vector<Number> values;
  for (std::vector<Number>& row : totals_from(vertices, {&gain, 1})) values.push_back(std::move(row[0]));
  return values;
}

template class Region<RationalFunction>;
template class Region<WideFloat>;

}  // namespace mkc
