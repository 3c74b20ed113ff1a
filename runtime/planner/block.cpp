#include "runtime/planner/block.h"

namespace mkc {
namespace {

using Edges = std::vector<WeightedGraph::Edge>;

/// Lets the outside, with mass 1, feed `source` into the other vertices, and balances the flows.
Balanced sustained(const WeightedGraph& rates, std::span<const RationalFunction> source, Readings readings,
                   Budget& budget) {
  const RationalFunction scale = common_factor(source);
  const RationalFunction unscale = scale.inverse();
  WeightedGraph fed(rates.weights());
  Edges edges;
  for (Vertex i = 0; i < source.size(); ++i)
    edges.push_back({i + 1, fed.weights().intern(source[i] * unscale)});
  fed.add_vertex(edges);
  for (Vertex from = 1; from < rates.size(); ++from) {
    edges.clear();
    for (const WeightedGraph::Edge edge : rates.edges(from)) edges.push_back(edge);
    fed.add_vertex(edges);
  }
  std::vector<Sparse<RationalFunction>> shifted{{{0, 1}}};
  for (const Sparse<RationalFunction>& reading : readings) {
    for (auto& [vertex, weight] : shifted.emplace_back(reading)) ++vertex;
  }
  Balanced found = readings.empty() ? Balanced{balance(fed, Scale::FirstIsOne, budget)}
                                    : balanced_ratios(fed, Scale::FirstIsOne, shifted, budget);
  if (readings.empty()) found.values.erase(found.values.begin());
  for (RationalFunction& value : found.values) value = value * scale;
  found.masses = [with_outside = std::move(found.masses), scale](ModularPoint& at) {
    Residues masses = with_outside(at);
    const std::uint64_t factor = at.multiply(at({&scale, 1})[0], at.inverse(masses[0]));
    masses.erase(masses.begin());
    for (std::uint64_t& mass : masses) mass = at.multiply(mass, factor);
    return masses;
  };
  return found;
}

/// The graph whose matrix is the transpose. Its edges are reversed, and the rate from each vertex to the
/// outside keeps the diagonal as it was. That rate may be negative, which exact arithmetic does not mind.
WeightedGraph transposed(const WeightedGraph& rates) {
  WeightedGraph result(rates.weights());
  std::vector<Edges> rows(rates.size());
  std::vector<WeightId> negatives;
  for (const RationalFunction& weight : rates.weights().all())
    negatives.push_back(result.weights().intern(-weight));
  for (Vertex from = 1; from < rates.size(); ++from) {
    for (const auto [to, weight] : rates.edges(from)) {
      rows[from].push_back({0, weight});
      if (to != 0) rows[to].insert(rows[to].end(), {{from, weight}, {0, negatives[weight]}});
    }
  }
  for (Edges& row : rows) result.add_vertex(row);
  return result;
}

}  // namespace

Balanced Block<RationalFunction>::read(const Vector& given, bool is_transposed, Readings readings) const {
  return is_transposed ? sustained(transposed(rates_), given, readings, budget_)
                       : sustained(rates_, given, readings, budget_);
}

std::vector<Ball> Block<Ball>::solve(const Vector& given, bool is_transposed) {
  Sparse<Ball> sparse;
  for (Vertex i = 0; i < given.size(); ++i) {
    if (!given[i].is_zero()) sparse.emplace_back(i + 1, given[i]);
  }
  Vector values = system_.respond(sparse, is_transposed);
  values.erase(values.begin());
  return values;
}

}  // namespace mkc
