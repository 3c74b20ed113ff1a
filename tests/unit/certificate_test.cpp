#include "runtime/solver/certificate.h"

#include <gtest/gtest.h>

#include <set>

#include "runtime/algebra/modular_point.h"
#include "runtime/markov/closed_class.h"
#include "runtime/markov/final_test.h"
#include "runtime/support/ensure.h"
#include "tests/unit/rate_graphs.h"

namespace mkc {
namespace {

WeightedGraph two_states(const RationalFunction& there, const RationalFunction& back) {
  return graph_of({there, 1 - there, back, 1 - back}, 2, [](Vertex from) {
    return from == 0 ? Edges{{1, 0}, {0, 1}} : Edges{{0, 2}, {1, 3}};
  });
}

class Certificates : public testing::Test, protected InXAndY {};

TEST_F(Certificates, PassOnlySolutions) {
  const WeightedGraph chain = two_states(x, y);
  EXPECT_TRUE(certifies_balance(chain, Masses{y, x}));
  EXPECT_FALSE(certifies_balance(chain, Masses{x, y}));
  EXPECT_FALSE(certifies_balance(chain, Masses{0, 0}));
  EXPECT_NO_THROW(test_masses(chain, normalised({y, x}), budget));
  EXPECT_THROW(test_masses(chain, normalised({x, y}), budget), InternalError);
  EXPECT_THROW(test_masses(chain, Masses{y, x}, budget), InternalError);
  EXPECT_TRUE(is_stationary_exactly(chain, Masses{y, x}));
  EXPECT_FALSE(is_stationary_exactly(chain, Masses{x, y}));
}

/// A ring of 12 states. Each moves on at one of two rates, by its parity.
WeightedGraph alternating_ring(const RationalFunction& even, const RationalFunction& odd) {
  return graph_of({even, odd}, 12, [](Vertex from) { return Edges{{(from + 1) % 12, from % 2}}; });
}

TEST_F(Certificates, AMeanIsTestedOnTheChainBeforeItsReduction) {
  const WeightedGraph ring = alternating_ring(x, y);
  std::vector<Sparse<RationalFunction>> rewards(1);
  for (Vertex state = 0; state < 12; state += 2) rewards[0].emplace_back(state, 1);
  Evidence evidence;
  const Masses means = stationary_means(ring, rewards, {}, budget, evidence);
  ASSERT_EQ(evidence.lump_of.size(), 12U);
  EXPECT_EQ(means[0], y / (x + y));
  EXPECT_NO_THROW(test_means(ring, rewards, means, evidence, budget));
  EXPECT_THROW(test_means(ring, rewards, Masses{x / (x + y)}, evidence, budget), InternalError);
  // The lumps and their masses are right for another chain, or for another reward.
  EXPECT_THROW(test_means(alternating_ring(x, 2 * y), rewards, means, evidence, budget), InternalError);
  rewards[0].back().second = 2;
  EXPECT_THROW(test_means(ring, rewards, means, evidence, budget), InternalError);
}

TEST_F(Certificates, ATotalIsTestedFromEitherSide) {
  // Two states that swap at the rate x, and the second leaves at the rate y.
  const WeightedGraph chain = graph_of({x, y}, 3, [](Vertex from) {
    return from == 2 ? Edges() : from == 0 ? Edges{{1, 0}} : Edges{{0, 0}, {2, 1}};
  });
  const Components components(chain);
  const std::vector<Vertex> places{0, 1, kNoVertex};
  const std::vector<Vertex> starts{0};
  for (const std::size_t count : {1, 2}) {
    std::vector<Payoff<RationalFunction>> payoffs(count, {{{1, 1}}});
    Evidence evidence;
    Table<RationalFunction> values = expected_totals<RationalFunction>(
        chain, components, {count, payoffs[0].running}, starts, {}, budget, evidence);
    EXPECT_EQ(evidence.is_forward, count == 2);
    EXPECT_EQ(values[0].back(), 1 / y);
    for (const Evidence& used :
         {evidence, evidence_by_elimination(chain, components, {count, payoffs[0].running}, budget)}) {
      EXPECT_NO_THROW(test_totals({chain, places, payoffs, starts, values}, used, budget));
      EXPECT_THROW(test_totals({chain, places, payoffs, starts, {Masses(count, 1 / x)}}, used, budget),
                   InternalError);
    }
    payoffs.back().final = {{2, 1}};
    EXPECT_THROW(test_totals({chain, places, payoffs, starts, values}, evidence, budget), InternalError);
  }
}

TEST_F(Certificates, StepsAndJumpsAreTakenAgain) {
  const WeightedGraph chain = two_states(x, y);
  const std::vector<Vertex> starts{0};
  const Problem problem{chain, Time::Discrete, {}, starts, {}, budget};
  const std::vector<Sparse<RationalFunction>> rewards{{{1, 1}}};
  const std::vector<Snapshot<RationalFunction>> snapshots{{2, rewards[0]}, {2, rewards[0], true}};
  EXPECT_NO_THROW(test_steps(problem, snapshots, {{x * (2 - x - y), x}}));
  EXPECT_THROW(test_steps(problem, snapshots, {{x, x * (2 - x - y)}}), InternalError);
  EXPECT_NO_THROW(test_jumps(problem, rewards, {{x}}));
  EXPECT_THROW(test_jumps(problem, rewards, {{y}}), InternalError);
}

TEST_F(Certificates, DependOnEveryPartOfTheInputAndTheCandidate) {
  const Rational large = Rational(2).pow(200);
  const Masses values{
      0, 1,     -1,          Rational(1, 2), large,     -large,    large + 1, 1 / large,     x,
      y, x * x, x.inverse(), x + y,          x + 2 * y, x * y + 1, x * y - 1, x * y * y + 1, x * y + large};
  std::set<std::uint64_t> words;
  for (const RationalFunction& value : values) {
    words.insert(challenge("a", two_states(x, y), Masses{value, 1})());
    words.insert(challenge("b", two_states(x, y), Masses{value, 1})());
    words.insert(challenge("a", two_states(x, y), Masses{value, 1, 0})());
    words.insert(challenge("a", two_states(value, y), Masses{3, 3})());
  }
  EXPECT_EQ(words.size(), 4 * values.size());
  EXPECT_EQ(challenge("a", two_states(x, y), values)(), challenge("a", two_states(x, y), values)());
}

// Each round hides the error of a wrong answer modulo all the primes that earlier rounds were tested with.
TEST_F(Certificates, CannotBeAimedAt) {
  const Masses uniform{Rational(1, 2), Rational(1, 2)};
  Rational error = 1;
  for (int round = 0; round < 20; ++round) {
    const WeightedGraph chain = two_states(Rational(1, 3) + error / Rational(2).pow(5'000), Rational(1, 3));
    EXPECT_FALSE(certifies_balance(chain, uniform));
    EXPECT_THROW(test_masses(chain, uniform, budget), InternalError);
    for (const char* purpose : {"balance", "final"})
      error = error * static_cast<std::int64_t>(ModularPoint(challenge(purpose, chain, uniform)).prime());
  }
}

}  // namespace
}  // namespace mkc
