#include "runtime/markov/balance.h"

#include <gtest/gtest.h>

#include "runtime/support/random.h"

namespace mkc {
namespace {

TEST(Balance, SatisfiesTheEquationsOfRandomGraphs) {
  Budget budget;
  const auto field = std::make_shared<FunctionField>(std::vector<std::string>{"x", "y"}, budget);
  const RationalFunction x = RationalFunction::variable(field, 0);
  const RationalFunction y = RationalFunction::variable(field, 1);
  Random random(1);
  for (Vertex size = 1; size < 12; ++size) {
    WeightedGraph graph(WeightTable({x, y, 2, x / (1 + y)}));
    for (Vertex from = 0; from < size; ++from) {
      std::vector<WeightedGraph::Edge> edges{{(from + 1) % size, WeightId(random.below(4))},
                                             {Vertex(random.below(size)), WeightId(random.below(4))}};
      graph.add_vertex(edges);
    }
    const std::vector<RationalFunction> masses = balance(graph, Scale::SumIsOne, budget);
    std::vector<RationalFunction> net(size);
    for (Vertex from = 0; from < size; ++from) {
      graph.for_each_edge(from, [&](Vertex to, const RationalFunction& rate) {
        net[to] = net[to] + masses[from] * rate;
        net[from] = net[from] - masses[from] * rate;
      });
    }
    for (const RationalFunction& flow : net) EXPECT_TRUE(flow.is_zero());
    EXPECT_EQ(sum(masses), 1);
    EXPECT_EQ(balance(graph, Scale::FirstIsOne, budget).back(), masses.back() / masses[0]);
  }
}

}  // namespace
}  // namespace mkc
