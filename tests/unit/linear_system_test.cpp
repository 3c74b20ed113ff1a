#include "runtime/planner/linear_system.h"

#include <gtest/gtest.h>

#include "runtime/markov/steps.h"
#include "tests/unit/rate_graphs.h"

namespace mkc {
namespace {

using Exact = LinearSystem<RationalFunction>;
using Rounded = LinearSystem<Ball>;

/// Clusters of `width` vertices with edges inside them and onwards, and two last vertices without edges.
WeightedGraph clusters(const Masses& weights, std::uint32_t count, std::uint32_t width, std::uint64_t seed) {
  Random random(seed);
  const std::uint32_t size = count * width + 2;
  const auto below = [&](std::size_t bound) { return static_cast<std::uint32_t>(random.below(bound)); };
  const auto weight = [&] { return below(weights.size()); };
  return graph_of(weights, size, [&](Vertex from) {
    if (from >= size - 2) return Edges();
    const std::uint32_t first = from / width * width;
    Edges edges{{first + (from + 1) % width, weight()}, {first + below(width), weight()}};
    if (from == first || random.below(3) == 0)
      edges.push_back({first + width + below(size - first - width), weight()});
    return edges;
  });
}

Rounded::SparseVector rounded(const Exact::SparseVector& vector) {
  Rounded::SparseVector result;
  for (const auto& [vertex, value] : vector) result.emplace_back(vertex, Precision().ball(value));
  return result;
}

class Systems : public testing::Test {
 protected:
  /// Multiplies by A, as the header defines it.
  static Masses product(const WeightedGraph& graph, const RationalFunction& leak, const Masses& vector,
                        bool is_transposed) {
    Masses result(graph.size());
    for (Vertex from = 0; from < graph.size(); ++from) {
      result[from] = result[from] + vector[from] * (graph.successors(from).empty() ? 1 : leak);
      graph.for_each_edge(from, [&](Vertex to, const RationalFunction& rate) {
        result[from] = result[from] + rate * vector[from];
        RationalFunction& entry = result[is_transposed ? from : to];
        entry = entry - rate * vector[is_transposed ? to : from];
      });
    }
    return result;
  }

  Budget budget;
  FieldPointer field = std::make_shared<FunctionField>(std::vector<std::string>{"x"}, budget);
  RationalFunction x = RationalFunction::variable(field, 0);
};

// Small blocks are solved symbolically, and large ones modulo primes or p-adically.
TEST_F(Systems, SolveBothWaysExactly) {
  for (std::uint64_t seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    const Masses weights = seed % 2 == 0 ? Masses{1, 2, Rational(1, 3)} : Masses{x, 1 - x, 2};
    const std::uint32_t width = std::array{1, 2, 5, 60}[seed / 2 % 4];
    const WeightedGraph graph = clusters(weights, width > 5 ? 1 : 4, width, seed);
    const Components components(graph);
    const RationalFunction leak = seed % 3 == 0 ? weights[0] : 0;
    Exact system(graph, components, closed_as_sinks(components), budget, {}, leak);
    Masses given(graph.size());
    given[0] = weights[1];
    given[1] = -3;
    given.back() = 1;
    const Exact::SparseVector sparse{{0, given[0]}, {1, given[1]}, {graph.size() - 1, given.back()}};
    EXPECT_EQ(product(graph, leak, system.solve(sparse), false), given);
    EXPECT_EQ(product(graph, leak, system.solve(sparse, true), true), given);
  }
}

TEST_F(Systems, InFloatsAgreeWithExactOnes) {
  const Rational tiny = Rational(10).pow(-400);
  for (std::uint64_t seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    const WeightedGraph graph =
        clusters({1, 7, seed % 2 == 0 ? tiny : Rational(1, 3)}, 3, 1 + seed % 7, seed);
    const Components components(graph);
    Exact exact(graph, components, closed_as_sinks(components), budget);
    Rounded floats(graph, components, closed_as_sinks(components), budget);
    for (const Rational& amount : {Rational(2), tiny}) {
      const Exact::SparseVector given{{0, amount}, {graph.size() - 1, 5 * amount}};
      expect_held(floats.solve(rounded(given)), exact.solve(given));
      expect_held(floats.solve(rounded(given), true), exact.solve(given, true));
    }
  }
}

TEST_F(Systems, EvaluateFromEitherSide) {
  // The gambler's ruin: from k, the chance of reaching 6 before 0 is k/6, and that takes k(6 - k) steps.
  const WeightedGraph graph = graph_of({Rational(1, 2)}, 7, [](Vertex from) {
    return from % 6 == 0 ? Edges() : Edges{{from - 1, 0}, {from + 1, 0}};
  });
  const Components components(graph);
  Exact system(graph, components, closed_as_sinks(components), budget);
  const std::vector<Exact::SparseVector> functionals{{{6, 1}}, {{1, 1}, {2, 1}, {3, 1}, {4, 1}, {5, 1}}};
  std::vector<Exact::SparseVector> sources;
  std::vector<Masses> wanted;
  for (std::int64_t k = 0; k <= 6; ++k) {
    sources.push_back({{k, 1}});
    wanted.push_back({Rational(k, 6), k * (6 - k)});
    EXPECT_EQ(system.read(sources.back(), false, functionals, nullptr), wanted.back());
  }
  for (std::size_t j = 0; j < functionals.size(); ++j) {
    const Masses column = system.read(functionals[j], true, sources, nullptr);
    for (std::size_t k = 0; k < wanted.size(); ++k) EXPECT_EQ(column[k], wanted[k][j]);
  }
}

TEST_F(Systems, StepsAgreeInBothDirections) {
  const WeightedGraph graph = random_graph({x, 1 - x, 2}, 6, 2, 1);
  Masses first(6);
  Masses last(6);
  first[0] = last[5] = 1;
  Steps<FunctionSteps> forward(graph, graph.weights().all(), Direction::Forward, first);
  Steps<FunctionSteps> backward(graph, graph.weights().all(), Direction::Backward, last);
  for (int t = 0; t < 5; ++t) {
    forward.advance();
    backward.advance();
    EXPECT_EQ(forward.now()[5], backward.now()[0]);
  }
  EXPECT_FALSE(forward.now()[5].is_zero());
}

TEST_F(Systems, EqualWeightsHaveOneId) {
  WeightTable weights;
  const WeightId square = weights.intern((1 - x).pow(2) / (1 + x));
  EXPECT_EQ(weights.intern((1 - 2 * x + x * x) / (1 + x)), square);
  EXPECT_NE(weights.intern((1 - x).pow(2)), square);
  std::vector parts{weights.intern(x), weights.intern(1 - x)};
  EXPECT_EQ(weights.sum_of(parts), weights.intern(1));
  EXPECT_EQ(weights.size(), 5U);
}

}  // namespace
}  // namespace mkc
