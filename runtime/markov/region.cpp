#include "runtime/markov/region.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>
#include "runtime/markov/contraction.h"
#include "runtime/markov/reduction.h"

namespace mkc {
namespace {

/// A row for each of `starts`, which may repeat.
template <class Number>
Table<Number> evaluate(LinearSystem<Number>& system, std::span<const Vertex> starts,
                       std::span<const Sparse<Number>> gains) {
  std::unordered_map<Vertex, std::size_t> places;
  std::vector<Sparse<Number>> sources;
  for (const Vertex start : starts) {
    if (places.emplace(start, sources.size()).second) sources.push_back({{start, number_of<Number>(1)}});
  }
  Table<Number> rows = system.evaluate(sources, gains);
  if (rows.size() == starts.size()) return rows;
  Table<Number> table;
  for (const Vertex start : starts) table.push_back(rows[places[start]]);
  return table;
}

/// The last vertex of `rates` is the outside.
template <class Number>
std::optional<Totals<Number>> on_lumps(const WeightedGraph& rates, std::span<const Sparse<Number>> gains,
                                       std::span<const Vertex> starts, Budget& budget) {
  Totals<Number> smaller{.gains = {gains.begin(), gains.end()}};
  // One more reward keeps the outside in a lump of its own.
  smaller.gains.push_back({{rates.size() - 1, number_of<Number>(1)}});
  std::optional<Lumping> lumping = reduced(rates, smaller.gains, budget);
  if (!lumping) return {};
  smaller.gains.pop_back();
  smaller.rates = std::move(lumping->rates);
  for (const Vertex start : starts) smaller.starts.push_back(lumping->lump_of[start]);
  return smaller;
}

}  // namespace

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
  if (vertices.empty()) return {};
  std::optional<Totals<Number>> smaller;
  Components components;
  const auto take = [&](std::optional<Totals<Number>> found) {
    if (!found) return;
    smaller = std::move(found);
    components = Components(smaller->rates);
    if (components.closed().size() > 1) throw Cancellation();
  };
  // Without a cycle, the sweep finds by itself the vertices that behave alike.
  if (components_.count() < rates_.size()) take(on_lumps(rates_, gains, vertices, problem_.budget));
  if constexpr (std::is_same_v<Number, RationalFunction>) {
    take(smaller ? contracted(smaller->rates, components, smaller->gains, smaller->starts, problem_.budget)
                 : contracted(rates_, components_, gains, vertices, problem_.budget));
  }
  if (!smaller) return evaluate(*system_, vertices, gains);
  LinearSystem<Number> system(smaller->rates, components, closed_as_sinks(components), problem_.budget);
  system.allow(&problem_.tolerance);
  return evaluate<Number>(system, smaller->starts, smaller->gains);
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
