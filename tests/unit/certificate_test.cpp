#include "runtime/solver/certificate.h"

#include <gtest/gtest.h>

#include <set>

#include "runtime/algebra/modular_point.h"
#include "runtime/markov/closed_class.h"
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
  EXPECT_TRUE(is_stationary_at_random_point(chain, normalised({y, x})));
  EXPECT_FALSE(is_stationary_at_random_point(chain, normalised({x, y})));
  EXPECT_FALSE(is_stationary_at_random_point(chain, Masses{y, x}));
  EXPECT_TRUE(is_stationary_exactly(chain, Masses{y, x}));
  EXPECT_FALSE(is_stationary_exactly(chain, Masses{x, y}));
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
    EXPECT_FALSE(is_stationary_at_random_point(chain, uniform));
    for (const char* purpose : {"balance", "stationary"})
      error = error * static_cast<std::int64_t>(ModularPoint(challenge(purpose, chain, uniform)).prime());
  }
}

}  // namespace
}  // namespace mkc
