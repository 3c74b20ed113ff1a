#include "runtime/solver/block.h"

#include "runtime/solver/balance.h"

namespace mkc {
namespace {

using Edges = std::vector<WeightedGraph::Edge>;

/// Lets the outside, with mass 1, feed `source` into the other vertices, and balances the flows.
std::vector<RationalFunction> sustained(const WeightedGraph& rates, std::span<const RationalFunction> source,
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
  std::vector<RationalFunction> masses = balance(fed, Scale::FirstIsOne, budget);
  masses.erase(masses.begin());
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

std::vector<WideFloat> with_outside(std::vector<WideFloat> vector) {
  vector.emplace(vector.begin());
  return vector;
}

std::vector<WideFloat> without_outside(std::vector<WideFloat> vector) {
  vector.erase(vector.begin());
  return vector;
}

}  // namespace

std::vector<RationalFunction> Block<RationalFunction>::solve(const Vector& source) const {
  return sustained(rates_, source, budget_);
}

std::vector<RationalFunction> Block<RationalFunction>::solve_transposed(const Vector& functional) const {
  return sustained(transposed(rates_), functional, budget_);
}

std::vector<WideFloat> Block<WideFloat>::solve(Vector source) {
  return without_outside(solver_.respond(with_outside(std::move(source))));
}

std::vector<WideFloat> Block<WideFloat>::solve_transposed(Vector functional) {
  return without_outside(solver_.respond_transposed(with_outside(std::move(functional))));
}

}  // namespace mkc
