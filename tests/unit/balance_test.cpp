#include "runtime/planner/balance.h"

#include <gtest/gtest.h>

#include <cmath>

#include "runtime/algebra/formula_printer.h"
#include "runtime/planner/planner.h"
#include "runtime/solver/exact_solvers.h"
#include "runtime/solver/modular_solver.h"
#include "tests/unit/rate_graphs.h"

namespace mkc {
namespace {

WeightedGraph queue(const RationalFunction& up, const RationalFunction& down, Vertex last) {
  return graph_of({up, down}, last + 1, [&](Vertex from) {
    return Edges{{std::min<Vertex>(from + 1, last), 0}, {std::max<Vertex>(from, 1) - 1, 1}};
  });
}

WeightedGraph exclusion(const RationalFunction& enter, const RationalFunction& leave, unsigned sites) {
  return graph_of({enter, leave, 1}, 1U << sites, [&](Vertex from) {
    Edges edges{{from | 1U, 0}, {from & ~(1U << (sites - 1)), 1}};
    for (unsigned i = 0; i + 1 < sites; ++i) {
      if ((from >> i & 3U) == 1) edges.push_back({from ^ (3U << i), 2});
    }
    return edges;
  });
}

void expect_balanced(const WeightedGraph& graph, const Masses& masses) {
  Masses net(graph.size());
  for (Vertex from = 0; from < graph.size(); ++from) {
    graph.for_each_edge(from, [&](Vertex to, const RationalFunction& rate) {
      net[to] = net[to] + masses[from] * rate;
      net[from] = net[from] - masses[from] * rate;
    });
  }
  EXPECT_EQ(net, Masses(graph.size()));
}

class Balance : public testing::Test {
 protected:
  Masses symbolic(const WeightedGraph& graph) {
    return normalised(solve_symbolically(graph, EliminationPlan(graph, kNoVertex, budget), budget));
  }

  /// Empty if the solver gives up.
  Masses modular(const WeightedGraph& graph, Multiple multiple, InstructionSet set, RandomChoices choices) {
    const EliminationPlan plan(graph, kNoVertex, budget);
    const ClearedRates cleared(graph);
    const PolynomialSystem system = PolynomialSystem::of(cleared).value();
    RandomChoices fair(0);
    const Degrees degrees = multiple == Multiple::Trees
                                ? system.tree_degrees()
                                : ModularImages(system, plan, set, fair, budget).true_degrees().value();
    ModularSolver solver(system, plan, set, choices, budget);
    return finish(cleared, solver.solve(solver.strategy(multiple, degrees)));
  }

  Masses padic(const WeightedGraph& graph, InstructionSet set, RandomChoices choices) {
    const ClearedRates cleared(graph);
    const EliminationPlan plan(graph, kNoVertex, budget);
    return finish(cleared, solve_padically(cleared.graph(), plan, set, choices, budget));
  }

  static Masses finish(const ClearedRates& cleared, std::optional<Masses> masses) {
    if (!masses) return {};
    cleared.restore(*masses);
    return normalised(*masses);
  }

  void expect_floats(const WeightedGraph& graph) {
    expect_held(stationary_masses<Ball>(graph, {42}, budget), balance(graph, Scale::SumIsOne, budget));
  }

  Budget budget;
  FieldPointer field = std::make_shared<FunctionField>(std::vector<std::string>{"w", "x", "y", "z"}, budget);
  RationalFunction x = RationalFunction::variable(field, 1);
  RationalFunction y = RationalFunction::variable(field, 2);
  RationalFunction z = RationalFunction::variable(field, 3);
  Rational huge = Rational(10).pow(25) + 7;
  InstructionSet best = supported_instruction_sets().back();
};

TEST_F(Balance, AllMethodsAgreeOnRandomGraphs) {
  const std::vector<Masses> families{
      {x, 1 - x, Rational(2, 3)},         {x, y, z},
      {x / (x + y), y / (x + y), x},      {x * y, x * x + y * y, x + 2 * y, y / x},
      {x / (1 + y), y * y * y + x, 1, 2}, {huge * x + 1, 3 * x * x + 5, 1 / huge},
  };
  for (std::uint64_t seed = 0; seed < 36; ++seed) {
    SCOPED_TRACE(seed);
    const WeightedGraph graph = random_graph(families[seed % 6], 4 + seed / 6, 2, seed);
    const Masses expected = symbolic(graph);
    expect_balanced(graph, expected);
    EXPECT_EQ(balance(graph, Scale::SumIsOne, budget), expected);
    EXPECT_EQ(balance(graph, Scale::FirstIsOne, budget).back(), expected.back() / expected.front());
    for (const InstructionSet set : supported_instruction_sets()) {
      EXPECT_EQ(modular(graph, Multiple::Trees, set, RandomChoices(seed)), expected);
      EXPECT_EQ(modular(graph, Multiple::Coprime, set, RandomChoices(seed)), expected);
    }
  }
}

TEST_F(Balance, SolvesLargerGraphsExactly) {
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    const WeightedGraph graph = random_graph({x, 1 - x, x / (2 + x), Rational(1, 7)}, 35, 2, seed);
    const Masses masses = balance(graph, seed == 0 ? Scale::FirstIsOne : Scale::SumIsOne, budget);
    expect_balanced(graph, masses);
    EXPECT_EQ(seed == 0 ? masses[0] : sum(masses), 1);
  }
}

TEST_F(Balance, NeedsNoEliminationForReversibleOrUniformChains) {
  const Masses weights{x, y, z, 1 + x * y};
  const WeightedGraph cube = graph_of(weights, 1024, [](Vertex from) {
    Edges edges;
    for (unsigned i = 0; i < 10; ++i) edges.push_back({from ^ (1U << i), (i + (from >> i & 1U)) % 4});
    return edges;
  });
  const WeightedGraph circulant = graph_of(weights, 1000, [](Vertex from) {
    return Edges{{(from + 1) % 1000, 0}, {(from + 37) % 1000, 1}, {(from * 7) % 1000, 3}};
  });
  EXPECT_EQ(balance(cube, Scale::FirstIsOne, budget)[3], x / z);
  EXPECT_EQ(balance(circulant, Scale::SumIsOne, budget), Masses(1000, Rational(1, 1000)));
  EXPECT_LT(budget.spent(Limit::Work), 2'000'000U);
}

TEST_F(Balance, DoesNotMistakeTwoWayEdgesForReversibility) {
  for (const Vertex size : {3, 4, 15}) {
    const WeightedGraph ring = graph_of({x, y, z}, size, [&](Vertex from) {
      return Edges{{(from + 1) % size, from == 2 ? 2U : 0U}, {(from + size - 1) % size, from == 1 ? 1U : 0U}};
    });
    expect_balanced(ring, balance(ring, Scale::SumIsOne, budget));
  }
}

TEST_F(Balance, SolvesOneVertex) {
  EXPECT_EQ(balance(queue(1, 2, 0), Scale::SumIsOne, budget), Masses{1});
  EXPECT_EQ(stationary_masses<Ball>(queue(1, 2, 0), {}, budget)[0].to_double(), 1);
}

// Derrida, Evans, Hakim and Pasquier (1993): the empty lattice has weight 1/alpha^n, and the sum of the
// weights is a Catalan number where both rates are 1.
TEST_F(Balance, FindsDegreesFarBelowTheDeterminants) {
  const Masses masses = balance(exclusion(x, y, 7), Scale::SumIsOne, budget);
  EXPECT_LT(budget.spent(Limit::Work), 5'000'000U);
  EXPECT_EQ(masses.front() / masses.back(), (y / x).pow(7));
  const std::vector<Polynomial> ones(4, Polynomial::constant(field->ring(), 1));
  EXPECT_EQ(masses.front().substituted(field, ones), Rational(1, 1430));
}

TEST_F(Balance, PrintsTheSameForAnyNumberOfThreads) {
  const WeightedGraph graph = random_graph({x, y, z}, 50, 2, 1);
  const auto text = [&](unsigned threads) {
    budget.set_threads(threads);
    return to_string(balance(graph, Scale::SumIsOne, budget).back());
  };
  EXPECT_EQ(text(1), text(3));
}

TEST_F(Balance, SurvivesUnluckyPrimesAndPoints) {
  constexpr std::uint32_t kPrime = 2'147'483'647;
  for (const Multiple multiple : {Multiple::Trees, Multiple::Coprime}) {
    // Modulo the prime, and at the origin, pivots vanish.
    const WeightedGraph graph = random_graph({kPrime * x, kPrime * y, y * (1 + x)}, 8, 2, 3);
    EXPECT_EQ(modular(graph, multiple, best, RandomChoices(1, {kPrime})), symbolic(graph));
    EXPECT_EQ(modular(graph, multiple, best, RandomChoices(1, {}, {0, 0, 0, 0})), symbolic(graph));
    // Modulo the prime, this solution has a lower degree.
    const WeightedGraph degenerate = random_graph({1 + kPrime * x, 1, 2}, 8, 2, 3);
    EXPECT_EQ(modular(degenerate, multiple, best, RandomChoices(1, {kPrime})), symbolic(degenerate));
  }
}

TEST_F(Balance, GivesNoWrongAnswerUnderAnyLuck) {
  const WeightedGraph graph = random_graph({x, y, 1}, 7, 2, 5);
  const Masses expected = symbolic(graph);
  for (std::uint32_t seed = 0; seed < 40; ++seed) {
    const Multiple multiple = seed % 2 == 0 ? Multiple::Trees : Multiple::Coprime;
    const Masses masses = modular(graph, multiple, best, RandomChoices(seed, {3, 101, 211, 1009}));
    EXPECT_TRUE(masses.empty() || masses == expected);
  }
}

TEST_F(Balance, GivesUpOnDegreesThatAreTooLow) {
  const WeightedGraph graph = random_graph({x, 1}, 9, 2, 1);
  const EliminationPlan plan(graph, kNoVertex, budget);
  const ClearedRates cleared(graph);
  const PolynomialSystem system = PolynomialSystem::of(cleared).value();
  RandomChoices choices(1);
  ModularSolver solver(system, plan, best, choices, budget);
  EXPECT_FALSE(solver.solve(solver.strategy(Multiple::Trees, {{1}, 1})));
  EXPECT_FALSE(solver.solve(solver.strategy(Multiple::Coprime, {{1}, 1})));
}

TEST_F(Balance, LiftsNumbersPadically) {
  const std::vector<Masses> families{{1, 2, 3}, {Rational(2, 9), Rational(1, 3)}, {huge, 1 / huge, 5, -7919}};
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    const WeightedGraph graph = random_graph(families[seed % 3], 2 + seed, 2, seed);
    const Masses masses = padic(graph, best, RandomChoices(seed));
    ASSERT_EQ(masses, symbolic(graph));
    expect_balanced(graph, masses);
  }
  const WeightedGraph graph = random_graph({1, 2, 3}, 60, 12, 1);
  const Masses expected = symbolic(graph);
  for (const InstructionSet set : supported_instruction_sets())
    EXPECT_EQ(padic(graph, set, RandomChoices(1)), expected);
  EXPECT_EQ(padic(graph, best, RandomChoices(1, {1009})), expected);
  EXPECT_TRUE(padic(graph, best, RandomChoices(1, {3})).empty());
}

TEST_F(Balance, RejectsAFractionThatOnlyTheFirstDigitsFit) {
  constexpr std::uint32_t kPrime = 2'147'483'647;
  // For 40 digits, the first rate looks like 1.
  const WeightedGraph graph = random_graph({1 + Rational(kPrime).pow(40), 2, 3}, 8, 2, 3);
  EXPECT_EQ(padic(graph, best, RandomChoices(1, {kPrime})), symbolic(graph));
}

TEST_F(Balance, ReportsAPivotThatAlwaysVanishes) {
  // The rates out of each vertex add up to 0, and the first pivot is such a sum.
  for (const RationalFunction& rate : {x, RationalFunction(2)}) {
    const WeightedGraph graph = graph_of({rate, 1, -1 - rate}, 200, [](Vertex from) {
      return Edges{{(from + 1) % 200, 0}, {(from + 17) % 200, 1}, {(from + 61 + from % 2) % 200, 2}};
    });
    EXPECT_THROW(balance(graph, Scale::SumIsOne, budget), Cancellation);
  }
}

TEST_F(Balance, StopsAtItsLimits) {
  const auto limit_reached = [&](const WeightedGraph& graph) -> std::optional<Limit> {
    try {
      balance(graph, Scale::SumIsOne, budget);
    } catch (const LimitReached& reached) {
      return reached.limit();
    }
    return std::nullopt;
  };
  {
    const Budget::Trial trial(budget, {{Limit::Terms, 1000}});
    EXPECT_EQ(limit_reached(random_graph({x, y, z, 1}, 40, 2, 1)), Limit::Terms);
    EXPECT_EQ(limit_reached(random_graph({1, 2}, 2000, 2, 1)), Limit::Terms);
  }
  const Budget::Trial trial(budget, {{Limit::Work, 1'000'000}});
  EXPECT_EQ(limit_reached(random_graph({x, y, 1}, 100, 2, 1)), Limit::Work);
  EXPECT_EQ(limit_reached(random_graph({1, 2}, 500, 2, 1)), Limit::Work);
}

TEST_F(Balance, EliminatesTreesWithoutFill) {
  const WeightedGraph star = graph_of({1}, 1000, [](Vertex from) {
    Edges edges{{0, 0}};
    for (Vertex to = 1; from == 0 && to < 1000; ++to) edges.push_back({to, 0});
    return edges;
  });
  EXPECT_EQ(EliminationPlan(star, kNoVertex, budget).updates(), 0U);
  EXPECT_EQ(EliminationPlan(queue(1, 2, 1000), 500, budget).updates(), 0U);
}

TEST_F(Balance, FloatsAreAccurateInEveryEntry) {
  expect_floats(random_graph({1, 2, Rational(1, 3)}, 150, 3, 1));
  expect_floats(random_graph({1, 1 / huge}, 40, 1, 2));
}

TEST_F(Balance, FloatsOutlastTheRangeOfADouble) {
  expect_floats(queue(1, 1000, 400));
  expect_floats(queue(1000, 1, 400));
  expect_floats(random_graph({1, huge.pow(20), huge.pow(-13), huge.pow(5)}, 20, 2, 1));
  // Two wells with a barrier of 10^-600 between them.
  expect_floats(graph_of({1, 1000}, 401, [](Vertex from) {
    const WeightId up = from < 200 ? 0 : 1;
    return Edges{{std::min<Vertex>(from + 1, 400U), up}, {std::max<Vertex>(from, 1) - 1, 1 - up}};
  }));
}

}  // namespace
}  // namespace mkc
