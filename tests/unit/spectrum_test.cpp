#include "compiler/analysis/spectrum.h"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "compiler/analysis/mixing.h"
#include "runtime/spectrum/characteristic.h"
#include "runtime/spectrum/cleared_matrix.h"
#include "runtime/spectrum/complex_roots.h"
#include "runtime/spectrum/letter_sets.h"
#include "runtime/spectrum/minimal_polynomial.h"
#include "tests/unit/compiled.h"
#include "tests/unit/random_chains.h"
#include "tests/unit/rate_graphs.h"

namespace mkc {
namespace {

bool are_alike(const std::vector<SpectralFactor>& some, const std::vector<SpectralFactor>& others) {
  return std::ranges::is_permutation(some, others, [](const SpectralFactor& a, const SpectralFactor& b) {
    return a.coefficients == b.coefficients && a.multiplicity == b.multiplicity;
  });
}

TEST(Spectrum, TheLettersAndTheMatrixGiveTheSameEigenvalues) {
  check_property([] {
    const std::string text =
        draw(0, 1) == 0 ? random_action(Odds::Symbolic) : random_monotone_action(Odds::Symbolic);
    Compiled compiled(text);
    Analysis& analysis = compiled.analysis;
    discard_unless(analysis.chain().size() <= 12);
    const auto sets = eigenvalue_sets(analysis.action(), compiled.budget);
    const bool is_r_trivial = analysis.green().r_classes.count() == analysis.semigroup().size() + 1;
    require(sets || !is_r_trivial, "an R-trivial semigroup is read:\n" + text);
    if (!sets) return;
    Spectrum read;
    for (const auto& [letters, multiplicity] : *sets) {
      RationalFunction total;
      for (const Letter letter : letters) total = total + analysis.alphabet().probabilities[letter];
      read.add(SpectralFactor::linear(total, multiplicity));
    }
    require(
        are_alike(
            read.factors(),
            characteristic_factors(analysis.chain().transitions, analysis.parameters().field, 1).factors()),
        text);
  });
}

TEST(Spectrum, TheRootsHaveTheTracesOfTheMatrixAndItsSquare) {
  check_property([] {
    const std::string text = draw(0, 1) == 0 ? random_action(Odds::Numeric, kMostStates)
                                             : random_diagram(Odds::Numeric, kMostStates);
    Compiled compiled(text);
    const WeightedGraph& matrix = compiled.analysis.chain().transitions;
    std::array<std::complex<double>, 3> traces{static_cast<double>(matrix.size())};
    for (Vertex from = 0; from < matrix.size(); ++from) {
      matrix.for_each_edge(from, [&](Vertex to, const RationalFunction& out) {
        if (to == from) traces[1] += out.coefficient().to_double();
        matrix.for_each_edge(to, [&](Vertex end, const RationalFunction& back) {
          if (end == from) traces[2] += (out * back).coefficient().to_double();
        });
      });
    }
    for (const Root& root : spectrum_of(compiled.analysis, compiled.analysis.chain()).roots) {
      const auto times = static_cast<double>(root.multiplicity);
      const std::complex<double> value(root.value.real.to_double(), root.value.imaginary.to_double());
      traces = {traces[0] - times, traces[1] - times * value, traces[2] - times * value * value};
    }
    for (const std::complex<double> rest : traces) require(std::abs(rest) < 1e-10, text);
  });
}

TEST(Spectrum, ANearlyPeriodicChainHasItsGap) {
  // The two slowest roots of a cycle of 3 that stalls with the chance e have the product 1 - e.
  for (const int digits : {3, 12, 40, 400}) {
    const Rational stall = Rational(10).pow(-digits);
    Compiled compiled("param e; start 0; transitions 0 -> 1: 1 - e, 0 -> 0: e, 1 -> 2: 1, 2 -> 0: 1;",
                      {"e=" + stall.to_string()});
    const Ball gap = std::get<Ball>(spectrum_of(compiled.analysis, compiled.analysis.chain()).gap.value());
    EXPECT_TRUE(gap.contains(Ball(1) - Ball(1 - stall, 20'000).log().shifted(-1).exp()));
    EXPECT_GT(gap.accurate_bits(), 40);
  }
}

TEST(Spectrum, TheMixingTimeLiesBetweenItsBounds) {
  check_property([] {
    const std::string text =
        draw(0, 1) == 0 ? random_diagram(Odds::Numeric) : random_monotone_action(Odds::Numeric);
    Compiled compiled(text);
    const Mixing found = mixing(compiled.analysis, {.epsilon = Rational(1, draw(2, 500)), .steps = 0});
    if (!found.spectral_lower_bound) return;
    const double time = number_in(found.distance.time.value())->to_double();
    require(ball_of(*found.spectral_lower_bound).to_double() <= time, text);
    require(!found.spectral_upper_bound || time <= ball_of(*found.spectral_upper_bound).to_double(), text);
  });
}

class Characteristic : public testing::Test, protected InXAndY {};

TEST_F(Characteristic, TheGridAndTheMinorsAgree) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const WeightedGraph graph = random_graph({x, y * y + 2, x / (1 + y), Rational(3, 7)}, 8, 2, seed);
    const ClearedMatrix matrix(graph, field);
    RandomChoices choices(seed);
    MinimalPolynomial minimal(matrix, choices);
    ASSERT_EQ(minimal.degree(), 8);
    EXPECT_TRUE(minimal.run() == expand_by_minors(matrix));
  }
}

TEST_F(Characteristic, ACubeHasBinomialMultiplicities) {
  const WeightedGraph cube = graph_of({x, y}, 16, [](Vertex from) {
    return Edges{{from ^ 1U, 0}, {from ^ 2U, 0}, {from ^ 4U, 0}, {from ^ 8U, 1}};
  });
  std::vector<SpectralFactor> expected;
  for (const auto& [times, count] : {std::pair(3, 1), {1, 3}, {-1, 3}, {-3, 1}}) {
    for (const int sign : {1, -1}) expected.push_back(SpectralFactor::linear(times * x + sign * y, count));
  }
  EXPECT_TRUE(are_alike(characteristic_factors(cube, field, 0).factors(), expected));
  EXPECT_TRUE(certifies_spectrum(cube, expected, budget));
  std::swap(expected[0].multiplicity, expected[2].multiplicity);
  EXPECT_FALSE(certifies_spectrum(cube, expected, budget));
}

// Rounding its coefficients to doubles would move these roots by more than 1.
TEST(ComplexRoots, AreFoundToTheirBoundsWhereMuchCancels) {
  constexpr int kDegree = 120;
  std::vector<Rational> before{1};
  std::vector<Rational> chebyshev{0, 1};
  for (int k = 1; k < kDegree; ++k) {
    std::vector<Rational> next = chebyshev;
    next.insert(next.begin(), 0);
    for (std::size_t i = 0; i < before.size(); ++i) next[i] = next[i] - before[i];
    before = std::exchange(chebyshev, next);
  }
  chebyshev.pop_back();
  Budget budget;
  std::vector<ComplexRoot> roots = complex_roots(chebyshev, 3, {}, budget);
  ASSERT_EQ(roots.size(), kDegree);
  std::ranges::sort(roots, std::greater(), [](const ComplexRoot& root) { return root.value.real(); });
  for (int k = 0; k < kDegree; ++k) {
    EXPECT_LE(std::abs(roots[k].value + 3.0 - 2 * std::cos(std::numbers::pi * (k + 1) / (kDegree + 1))),
              roots[k].error + 2e-15);
    EXPECT_LT(roots[k].error, 1e-12);
  }
}

}  // namespace
}  // namespace mkc
