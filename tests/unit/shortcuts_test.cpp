// The methods that avoid an elimination are set against one.

#include <gtest/gtest.h>

#include "runtime/algebra/odds.h"
#include "runtime/planner/balance.h"
#include "runtime/planner/linear_system.h"
#include "runtime/solver/bisimulation.h"
#include "runtime/solver/contraction.h"
#include "runtime/solver/exact_solvers.h"
#include "runtime/solver/mean_bounds.h"
#include "runtime/solver/odds_system.h"
#include "tests/unit/rate_graphs.h"

namespace mkc {
namespace {

/// Two independent walks, each of which steps up or falls back to 0.
WeightedGraph ladders(const Masses& weights, std::uint32_t height) {
  return graph_of(weights, height * height, [&](Vertex from) {
    const std::uint32_t row = from / height;
    const std::uint32_t column = from % height;
    return Edges{{column + 1 < height ? from + 1 : +from, 0},
                 {row * height, 1},
                 {row + 1 < height ? from + height : +from, 2},
                 {column, 3}};
  });
}

/// Edges lead a few places onwards, and now and then one back. The last vertex has none.
WeightedGraph protocol(const Masses& weights, std::uint32_t size, std::uint64_t seed) {
  Random random(seed);
  const auto below = [&](std::size_t bound) { return static_cast<std::uint32_t>(random.below(bound)); };
  return graph_of(weights, size, [&](Vertex from) {
    if (from == size - 1) return Edges();
    Edges edges{{from + 1, below(weights.size())}};
    if (below(6) == 0) edges.push_back({std::min(from + 1 + below(5), size - 1), below(weights.size())});
    if (below(90) == 0 && from > 0) edges.push_back({from - 1, 0});
    return edges;
  });
}

class Shortcuts : public testing::Test {
 protected:
  Masses eliminated(const WeightedGraph& graph) {
    return normalised(solve_symbolically(graph, EliminationPlan(graph, kNoVertex, budget), budget));
  }

  RationalFunction total(const WeightedGraph& graph, const Sparse<RationalFunction>& gain, Vertex start) {
    const Components components(graph);
    return LinearSystem<RationalFunction>(graph, components, closed_as_sinks(components), budget)
        .solve(gain, true)[start];
  }

  Budget budget;
  FieldPointer field = std::make_shared<FunctionField>(std::vector<std::string>{"x", "y", "z"}, budget);
  RationalFunction x = RationalFunction::variable(field, 0);
  RationalFunction y = RationalFunction::variable(field, 1);
  RationalFunction z = RationalFunction::variable(field, 2);
};

TEST_F(Shortcuts, RefinementFindsExactMasses) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const WeightedGraph graph =
        random_graph({1, Rational(2, 7), 1'000, Rational(1, 999)}, 12 + seed, 2, seed);
    EXPECT_EQ(normalised(solve_by_refinement(graph, 5'000, budget).value()), eliminated(graph));
  }
}

TEST_F(Shortcuts, RefinementSpansMoreThanTheRangeOfADouble) {
  const WeightedGraph graph = ladders({1, 1'000'000'000'000'000, 2, 3}, 25);
  EXPECT_EQ(normalised(solve_by_refinement(graph, 300, budget).value()), eliminated(graph));
}

TEST_F(Shortcuts, RefinementIsNotFooledByARatioNearOne) {
  const WeightedGraph graph = graph_of({1, 1 + Rational(2).pow(-120), 3}, 3, [](Vertex from) {
    return Edges{{(from + 1) % 3, +from}, {(from + 2) % 3, 0}};
  });
  EXPECT_EQ(normalised(solve_by_refinement(graph, 2'000, budget).value()), eliminated(graph));
}

TEST_F(Shortcuts, RefinementGivesUpOnLongRatiosAndNegativeRates) {
  EXPECT_FALSE(solve_by_refinement(random_graph({17, 19, 23}, 200, 3, 1), 100, budget));
  EXPECT_FALSE(solve_by_refinement(random_graph({1, -5}, 20, 3, 1), 1'000, budget));
}

TEST_F(Shortcuts, ProductFormsAreFound) {
  for (const Masses& weights :
       {Masses{x, y, z, 1}, Masses{x, 1 - x, 2 * y, 3 * z}, Masses{x * y, 1 + x * x, 1, y / (1 + z)}}) {
    const WeightedGraph graph = ladders(weights, 4);
    EXPECT_EQ(normalised(solve_product_form(graph, budget).value()), eliminated(graph));
  }
}

TEST_F(Shortcuts, OtherSolutionsAreNotTakenForProducts) {
  for (std::uint64_t seed = 0; seed < 10; ++seed)
    EXPECT_FALSE(solve_product_form(random_graph({x, y, z}, 15, 2, seed), budget));
}

TEST_F(Shortcuts, TheBoundsOnAMeanHold) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const WeightedGraph graph = random_graph({1, Rational(1, 50), 30}, 60, 2, seed);
    const Masses masses = balance(graph, Scale::SumIsOne, budget);
    const Rational exact = (masses[1] * 2 + masses[7]).coefficient();
    for (const double precision : {1e-2, 1e-9}) {
      const Ball mean = bounded_mean(graph, {{1, Ball(2)}, {7, Ball(1)}}, precision, budget).value();
      EXPECT_GE(mean.accurate_bits(), -std::log2(precision));
      EXPECT_LE((mean.to_rational() - exact).abs(), mean.radius().to_rational());
    }
  }
}

TEST_F(Shortcuts, AVeryRareEventIsLeftToTheMasses) {
  EXPECT_FALSE(bounded_mean(ladders({1, 1'000, 1, 1'000}, 12), {{143, Ball(1)}}, 1e-9, budget));
}

TEST_F(Shortcuts, OddsGoThereAndBack) {
  const RationalFunction function = (x.pow(3) * y - 2 * x + 5) * (1 - x).pow(2) / (x * (1 + x * x + y));
  EXPECT_EQ(with_odds(x / (1 - x), 0, OddsChange::Into), x);
  EXPECT_EQ(with_odds(with_odds(function, 0, OddsChange::Into), 0, OddsChange::OutOf), function);
}

TEST_F(Shortcuts, OnlyCoinsBecomeOdds) {
  const auto walk = [](const Masses& weights) {
    return graph_of(weights, 45, [](Vertex from) {
      return Edges{{(from + 1) % 45, 0}, {from * from % 45 == from ? (from + 7) % 45 : from * from % 45, 1}};
    });
  };
  EXPECT_FALSE(OddsSystem::of(walk({x, 1 + x}), {}));
  const WeightedGraph graph = walk({x, 1 - x});
  const OddsSystem system = OddsSystem::of(graph, {}).value();
  Masses masses = eliminated(system.rates());
  system.restore(masses);
  EXPECT_EQ(masses, eliminated(graph));
}

TEST_F(Shortcuts, SeriesInOddsSplitIntoCyclotomicFactors) {
  // Each divisor of n above 2 gives one factor.
  for (const auto& [n, factors] : {std::pair<int, std::size_t>{105, 7}, {120, 14}}) {
    const RationalFunction series = (x.pow(n) - (1 - x).pow(n)) / (2 * x - 1);
    const std::uint64_t before = budget.spent(Limit::Work);
    const RationalFunction factored = series.factored();
    EXPECT_LT(budget.spent(Limit::Work) - before, 300'000U);
    EXPECT_EQ(factored.powers().size(), factors);
    EXPECT_EQ(factored, series);
  }
}

TEST_F(Shortcuts, AContractionKeepsTheTotals) {
  for (std::uint64_t seed = 0; seed < 5; ++seed) {
    const WeightedGraph graph = protocol({x, 1 - x, 1}, 260, seed);
    const std::vector<Sparse<RationalFunction>> gains{{{100, y}, {100, 1}, {250, x}}, {{7, 1}}};
    const std::vector<Vertex> starts{0, 5};
    const Contracted smaller = contracted(graph, Components(graph), gains, starts, budget).value();
    EXPECT_LT(smaller.rates.size(), 100U);
    for (std::size_t i = 0; i < 2; ++i)
      EXPECT_EQ(total(smaller.rates, smaller.gains[i], smaller.starts[i]), total(graph, gains[i], starts[i]));
  }
}

TEST_F(Shortcuts, ABisimulationAddsUpAVertexThatIsListedTwice) {
  const WeightedGraph graph = graph_of({1}, 12, [](Vertex from) { return Edges{{(from + 1) % 12, 0}}; });
  std::vector<Sparse<RationalFunction>> rewards{{{0, x}, {6, x + y}, {0, y}}};
  EXPECT_EQ(bisimulation_for<RationalFunction>(graph, rewards, budget).value().sizes.size(), 6U);
  EXPECT_EQ(rewards[0], (Sparse<RationalFunction>{{0, x + y}}));
}

}  // namespace
}  // namespace mkc
