#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <vector>

#include "runtime/algebra/ball.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/support/random.h"

namespace mkc {

using Masses = std::vector<RationalFunction>;
using Edges = std::vector<WeightedGraph::Edge>;

/// The field in x and y, for a fixture.
struct InXAndY {
  Budget budget;
  FieldPointer field = std::make_shared<FunctionField>(std::vector<std::string>{"x", "y"}, budget);
  RationalFunction x = RationalFunction::variable(field, 0);
  RationalFunction y = RationalFunction::variable(field, 1);
};

inline WeightedGraph graph_of(const Masses& weights, Vertex size,
                              const std::function<Edges(Vertex)>& edges_of) {
  WeightedGraph graph;
  for (Vertex from = 0; from < size; ++from) {
    Edges edges = edges_of(from);
    for (WeightedGraph::Edge& edge : edges) edge.weight = graph.weights().intern(weights[edge.weight]);
    graph.add_vertex(edges);
  }
  return graph;
}

/// A cycle, and `extra` more edges from each vertex.
inline WeightedGraph random_graph(const Masses& weights, Vertex size, int extra, std::uint64_t seed) {
  Random random(seed);
  const auto below = [&](std::size_t bound) { return static_cast<std::uint32_t>(random.below(bound)); };
  return graph_of(weights, size, [&](Vertex from) {
    Edges edges{{(from + 1) % size, below(weights.size())}};
    for (int i = 0; i < extra; ++i) edges.push_back({below(size), below(weights.size())});
    return edges;
  });
}

/// Each ball holds its number, and is good to 12 digits.
inline void expect_held(const std::vector<Ball>& balls, const Masses& exact) {
  ASSERT_EQ(balls.size(), exact.size());
  for (std::size_t i = 0; i < exact.size(); ++i) {
    EXPECT_LE((balls[i].to_rational() - exact[i].coefficient()).abs(), balls[i].radius().to_rational());
    EXPECT_GE(balls[i].accurate_bits(), 40);
  }
}

inline Masses normalised(Masses masses) {
  const RationalFunction total = sum(masses);
  for (RationalFunction& mass : masses) mass = mass / total;
  return masses;
}

}  // namespace mkc
