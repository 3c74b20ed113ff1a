#include "runtime/solver/lumping.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

#include "runtime/graph/components.h"
#include "runtime/planner/balance.h"
#include "runtime/solver/exact_solvers.h"
#include "tests/unit/rate_graphs.h"

namespace mkc {
namespace {

/// `sheets` copies of `base`, which each edge permutes at random. The copies of a vertex have equal masses,
/// although as a rule no symmetry maps one to another.
WeightedGraph cover(const WeightedGraph& base, Vertex sheets, std::uint64_t seed) {
  return graph_of(base.weights().all(), base.size() * sheets, [&](Vertex from) {
    const Vertex below = from / sheets;
    Random random(seed * 1000 + below);
    std::vector<Vertex> image(sheets);
    std::iota(image.begin(), image.end(), 0);
    Edges edges;
    for (std::size_t i = 0; i < base.successors(below).size(); ++i) {
      for (Vertex j = sheets; j > 1; --j) std::swap(image[j - 1], image[random.below(j)]);
      edges.push_back({base.successors(below)[i] * sheets + image[from % sheets], base.weight_ids(below)[i]});
    }
    return edges;
  });
}

/// By the definition, in exact arithmetic: split by the flows from all lumps until nothing changes.
std::vector<Vertex> coarsest_lumps(const WeightedGraph& graph) {
  for (std::vector<Vertex> lump_of(graph.size());;) {
    std::vector<Masses> flows(graph.size(), Masses(graph.size() + 1));
    for (Vertex from = 0; from < graph.size(); ++from) {
      flows[from].back() = std::int64_t{lump_of[from]};
      graph.for_each_edge(from, [&](Vertex to, const RationalFunction& rate) {
        flows[to][lump_of[from]] = flows[to][lump_of[from]] + rate;
        flows[from][lump_of[from]] = flows[from][lump_of[from]] - rate;
      });
    }
    std::vector<Masses> kinds;
    std::vector<Vertex> finer;
    for (const Masses& flow : flows) {
      finer.push_back(static_cast<Vertex>(std::find(kinds.begin(), kinds.end(), flow) - kinds.begin()));
      if (finer.back() == kinds.size()) kinds.push_back(flow);
    }
    if (finer == lump_of) return finer;
    lump_of = std::move(finer);
  }
}

/// A cycle that is followed at rate 1, but at `first` from vertex 0 and at `opposite` from halfway round.
WeightedGraph cycle(Vertex size, const RationalFunction& first, const RationalFunction& opposite) {
  return graph_of({1, first, opposite}, size, [&](Vertex from) {
    return Edges{{(from + 1) % size, from == 0 ? 1U : from == size / 2 ? 2U : 0U}};
  });
}

class Lumps : public testing::Test, protected InXAndY {};

TEST_F(Lumps, AreTheCoarsestByTheDefinition) {
  const std::vector<Masses> families{{1}, {1, 2}, {x, 1 - x, 1}};
  int proper = 0;
  for (std::uint64_t seed = 0; seed < 900; ++seed) {
    SCOPED_TRACE(seed);
    const WeightedGraph base =
        random_graph(families[seed % 3], 2 + seed % 11, static_cast<int>(seed % 2), seed);
    const WeightedGraph graph = cover(base, 1 + seed / 6 % 4, seed);
    if (Components(graph).count() > 1) continue;
    const Lumping found = lump(graph, graph.size(), ModularPoint(Random(kLumpingSeed)), budget).value();
    ASSERT_EQ(found.lump_of, coarsest_lumps(graph));
    const Vertex count = found.rates.size();
    EXPECT_TRUE(lump(graph, count, ModularPoint(Random(kLumpingSeed)), budget));
    EXPECT_FALSE(lump(graph, count - 1, ModularPoint(Random(kLumpingSeed)), budget));
    proper += 1 < count && count < graph.size();
  }
  EXPECT_GE(proper, 200);
}

TEST_F(Lumps, OfUnequalSizesGiveTheSolution) {
  // Spokes lead from a hub into cycles of 3, 5 and 12 vertices, and each of those has an edge back.
  const std::vector<Vertex> next{0, 2, 3, 1, 5, 6, 7, 8, 4, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 9};
  const WeightedGraph graph = graph_of({x, y, 1}, 21, [&](Vertex from) {
    if (from > 0) return Edges{{next[from], 2}, {0, from <= 3 ? 0U : 1U}};
    Edges spokes;
    for (Vertex to = 1; to < 21; ++to) spokes.push_back({to, to <= 8 ? 2U : 0U});
    return spokes;
  });
  EXPECT_EQ(lump(graph, 21, ModularPoint(Random(1)), budget).value().sizes,
            (std::vector<std::int64_t>{1, 3, 5, 12}));
  Masses expected(21, x / y);
  std::fill_n(expected.begin(), 9, 1 / y);
  std::fill_n(expected.begin(), 4, 1 / x);
  expected[0] = 1;
  EXPECT_EQ(balance_in_lumps(graph, Scale::FirstIsOne, 4, budget), expected);
  EXPECT_EQ(balance_in_lumps(graph, Scale::SumIsOne, 4, budget), normalised(expected));
}

TEST_F(Lumps, MakeALargeCoverAsCheapAsItsBase) {
  const WeightedGraph base = random_graph({x, y, 1}, 7, 2, 5);
  const WeightedGraph graph = cover(base, 300, 1);
  const Masses masses = balance(graph, Scale::SumIsOne, budget);
  EXPECT_LT(budget.spent(Limit::Work), 2'000'000U);
  const Masses below = normalised(solve_symbolically(base, EliminationPlan(base, kNoVertex, budget), budget));
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex)
    ASSERT_EQ(300 * masses[vertex], below[vertex / 300]);
}

TEST_F(Lumps, AreFoundInFewPassesAlongAPath) {
  EXPECT_EQ(lump(cycle(100'000, 2, 2), 100'000, ModularPoint(Random(1)), budget).value().rates.size(),
            50'000U);
  EXPECT_LT(budget.spent(Limit::Work), 5'000'000U);
}

TEST_F(Lumps, ThatOnlyTheRandomPointSeesAreRejected) {
  const auto prime = static_cast<std::int64_t>(ModularPoint(Random(kLumpingSeed)).prime());
  const WeightedGraph lookalike = cycle(20, 2, 2 + prime);
  EXPECT_EQ(lump(lookalike, 20, ModularPoint(Random(kLumpingSeed)), budget).value().rates.size(), 10U);
  EXPECT_FALSE(balance_in_lumps(lookalike, Scale::SumIsOne, 20, budget));
  EXPECT_TRUE(balance_in_lumps(cycle(20, 2, 2), Scale::SumIsOne, 20, budget));
  EXPECT_FALSE(lump(cycle(20, Rational(1, prime), Rational(1, prime)), 20, ModularPoint(Random(kLumpingSeed)),
                    budget));
}

TEST_F(Lumps, AreRefusedWhereRatesCancel) {
  // Each even vertex sends x to one odd vertex and -x to another.
  const WeightedGraph graph = graph_of({x, -x, 1}, 12, [](Vertex from) {
    return from % 2 == 0 ? Edges{{from + 1, 0}, {(from + 3) % 12, 1}} : Edges{{(from + 1) % 12, 2}};
  });
  EXPECT_FALSE(lump(graph, 12, ModularPoint(Random(1)), budget));
}

}  // namespace
}  // namespace mkc
