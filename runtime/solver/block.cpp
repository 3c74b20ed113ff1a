#include "runtime/solver/block.h"

#include "runtime/solver/balance.h"

namespace mkc {
namespace {

using Edges = std::vector<WeightedGraph::Edge>;

/// Lets the outside, with mass 1, feed `source` into the other vertices, and balances the flows.
std::vector<RationalFunction> sustained(const WeightedGraph& rates, std::span<const RationalFunction> source,
                                        Readings readings, Budget& budget) {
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
  std::vector<RationalFunction> masses = readings.empty()
                                             ? balance(fed, Scale::FirstIsOne, budget)
                                             : balanced_ratios(fed, Scale::FirstIsOne, shifted, budget);
  if (readings.empty()) masses.erase(masses.begin());
  for (RationalFunction& mass : masses) mass = mass * scale;
  return masses;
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

std::vector<RationalFunction> Block<RationalFunction>::solve(const Vector& given, bool is_transposed,
                                                             Readings readings) const {
  return is_transposed ? sustained(transposed(rates_), given, readings, budget_)
                       : sustained(rates_, given, readings, budget_);
}

std::vector<WideFloat> Block<WideFloat>::solve(Vector given, bool is_transposed) {
  given.emplace(given.begin());
  Vector values = system_.respond(std::move(given), is_transposed);
  values.erase(values.begin());
  return values;
}

}  // namespace mkc
