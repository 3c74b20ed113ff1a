#include <gtest/gtest.h>

#include <cmath>
#include <numbers>

#include "compiler/analysis/figures.h"
#include "compiler/analysis/mixing.h"
#include "runtime/markov/quantile.h"
#include "runtime/markov/quasi_stationary.h"
#include "runtime/markov/transient.h"
#include "tests/unit/compiled.h"
#include "tests/unit/random_chains.h"
#include "tests/unit/rate_graphs.h"

namespace mkc {
namespace {

/// A walk that stops in the state 0.
struct StoppingWalk {
  StoppingWalk(WeightedGraph graph, Time kind, Vertex first)
      : chain(std::move(graph)), time(kind), start(first) {
    marks[0] = Mark::Goal;
  }

  Problem problem(double bits = 40) { return {chain, time, marks, {&start, 1}, {bits}, budget}; }
  Ball mean_at(const Rational& when, const Sparse<Ball>& reward) {
    const Snapshot<Ball> snapshot{when, reward};
    return means_at(problem(200), {&snapshot, 1})[0][0];
  }
  Rational arrived(const Rational& step) {
    const Snapshot<RationalFunction> snapshot{step, {{0, 1}}};
    return means_at(problem(), {&snapshot, 1})[0][0].coefficient();
  }
  Quantile quantile(const Rational& level, double bits = 40) {
    return quantile_of(problem(bits), {{0, Ball(1)}}, level,
                       [&](const Rational& step) { return arrived(step) >= level; });
  }

  WeightedGraph chain;
  Time time;
  Vertex start;
  std::vector<Mark> marks = std::vector<Mark>(chain.size(), Mark::Open);
  Budget budget;
};

/// Each state has an edge to a lower one. In discrete time each has a loop.
StoppingWalk random_stopping_walk(Time time) {
  const int size = draw(2, 7);
  WeightedGraph chain;
  for (int from = 0; from < size; ++from) {
    std::vector<std::pair<int, int>> moves{{draw(0, std::max(from - 1, 0)), draw(1, 9)}, {from, draw(1, 9)}};
    for (int extra = draw(0, 2); extra > 0; --extra) moves.emplace_back(draw(0, size - 1), draw(1, 30));
    int total = 0;
    for (const auto& [to, weight] : moves) total += weight;
    Edges edges;
    for (const auto& [to, weight] : moves)
      edges.push_back({static_cast<Vertex>(to),
                       chain.weights().intern(Rational(weight, time == Time::Discrete ? total : 7))});
    chain.add_vertex(edges);
  }
  return {std::move(chain), time, static_cast<Vertex>(size - 1)};
}

StoppingWalk stopping_queue(Vertex room, const Rational& up, const Rational& down) {
  const auto edges_of = [&](Vertex k) {
    return k == 0 ? Edges() : k == room ? Edges{{k - 1, 1}} : Edges{{k - 1, 1}, {k + 1, 0}};
  };
  return {graph_of({up, down}, room + 1, edges_of), Time::Continuous, 1};
}

bool is_close_to(const Ball& found, const Ball& expected, double bits = 40) {
  return found.accurate_bits() >= bits && (found - expected).sign() == 0;
}

TEST(Quantile, IsTheFirstStepAtTheLevel) {
  check_property(
      [] {
        StoppingWalk walk = random_stopping_walk(Time::Discrete);
        const int kind = draw(0, 2);
        const Rational level = kind == 0   ? Rational(draw(1, 99), 100)
                               : kind == 1 ? walk.arrived(draw(6, 30))
                                           : 1 - Rational(10).pow(-draw(3, 12));
        const Rational step = std::get<Rational>(walk.quantile(level));
        discard_unless(step < 1'000);
        require(walk.arrived(step) >= level && walk.arrived(step - 1) < level, level.to_string());
      },
      60);
}

TEST(Quantile, HoldsTheTimeOfTheLevel) {
  check_property(
      [] {
        StoppingWalk walk = random_stopping_walk(Time::Continuous);
        const Rational small = Rational(10).pow(-draw(1, 30));
        const Rational level = std::array{Rational(draw(1, 99), 100), small, 1 - small}[draw(0, 2)];
        const double bits = draw(0, 3) == 0 ? 100 : 40;
        const Ball time = std::get<Ball>(walk.quantile(level, bits));
        const auto excess = [&](const Ball& end) {
          return (walk.mean_at(end.to_rational(), {{0, Ball(1)}}) - Ball(level, 300)).sign();
        };
        require(time.accurate_bits() >= bits && excess(time.lower()) < 0 && excess(time.upper()) > 0,
                level.to_string());
      },
      60);
}

TEST(Quantile, ReachesLongTimes) {
  const Rational chance = Rational(10).pow(-12);
  const WeightedGraph chain = graph_of({chance, 1 - chance}, 2, [](Vertex) { return Edges{{0, 0}, {1, 1}}; });
  const Ball halving = Ball(2, 200).log();
  EXPECT_EQ(std::get<Rational>(StoppingWalk(chain, Time::Discrete, 1).quantile(Rational(1, 2))),
            (halving / -Ball(1 - chance, 200).log()).ceil().to_rational());
  EXPECT_TRUE(is_close_to(std::get<Ball>(StoppingWalk(chain, Time::Continuous, 1).quantile(1 - chance)),
                          -Ball(chance, 200).log() / Ball(chance, 200)));
}

TEST(Quantile, ALevelMayBeJustBelowTheLimit) {
  StoppingWalk walk(graph_of({1}, 3,
                             [](Vertex k) {
                               return k == 1 ? Edges{{0, 0}, {2, 0}} : Edges();
                             }),
                    Time::Continuous, 1);
  // The chance is (1 - exp(-2t))/2.
  EXPECT_TRUE(is_close_to(std::get<Ball>(walk.quantile((1 - Rational(2).pow(-100)) / 2)),
                          Ball(50) * Ball(2, 200).log()));
}

TEST(QuasiStationary, IsTheLimitOfLongWalks) {
  check_property([] {
    StoppingWalk walk = random_stopping_walk(draw(0, 1) == 0 ? Time::Discrete : Time::Continuous);
    std::vector<Sparse<Ball>> rewards(2);
    for (Vertex state = 1; state < walk.chain.size(); ++state) {
      rewards[0].emplace_back(state, Ball(1));
      if (draw(0, 1) == 0) rewards[1].emplace_back(state, Ball(draw(-3, 9)));
    }
    const QuasiStationary found = quasi_stationary(walk.problem(), rewards).value();
    const Rational late = Rational(10).pow(20);
    const Ball tail = walk.mean_at(late, rewards[0]);
    const Ball ratio = walk.mean_at(late + 1, rewards[0]) / tail;
    const Ball error = Ball(1).shifted(-55);
    require(is_close_to(found.decay, (walk.time == Time::Discrete ? ratio : -ratio.log()).widened(error)),
            "the decay");
    discard_unless(found.means.has_value());
    const Ball& mean = found.means->at(1);
    require(mean.radius().to_double() < 2e-11 &&
                (mean - walk.mean_at(late, rewards[1]) / tail).widened(error).sign() == 0,
            "the mean");
  });
}

// With equal rates everywhere and a stop at both ends, the eigenvector is a sine times a power.
TEST(QuasiStationary, AQueueThatDrainsHasACrowdedSpectrum) {
  static constexpr Vertex kRoom = 2'000;
  const auto edges_of = [](Vertex k) {
    return k == 0 ? Edges() : Edges{{k - 1, 1}, {(k + 1) % (kRoom + 1), 0}};
  };
  StoppingWalk walk(graph_of({1, 4}, kRoom + 1, edges_of), Time::Continuous, 1);
  const std::vector<Sparse<Ball>> first{{{1, Ball(1)}}};
  const QuasiStationary found = quasi_stationary(walk.problem(), first).value();
  const double decay = 5 - 4 * std::cos(std::numbers::pi / (kRoom + 1));
  EXPECT_GE(std::min(found.decay.accurate_bits(), found.means.value()[0].accurate_bits()), 40);
  EXPECT_NEAR(found.decay.to_double(), decay, 1e-12);
  // Nearly all that stops comes from the state 1.
  EXPECT_NEAR(found.means.value()[0].to_double(), decay / 4, 1e-12);
}

TEST(QuasiStationary, ATinyRateKeepsItsDigits) {
  StoppingWalk walk = stopping_queue(140, 2, 1);
  const std::vector<Sparse<Ball>> first{{{1, Ball(1)}}};
  const QuasiStationary found = quasi_stationary(walk.problem(), first).value();
  // The state 1 would have the mass 2^-140, but half of the walks from there stop before they climb.
  const Ball expected = Ball(1).widened(Ball(1).shifted(-100)).shifted(-141);
  EXPECT_TRUE(is_close_to(found.decay, expected));
  EXPECT_TRUE(is_close_to(found.means.value()[0], expected));
}

// Each letter permutes the states, so their masses are equal but for the leak. Elimination would fill the
// matrix.
TEST(QuasiStationary, ATinyRateNeedsNoElimination) {
  static constexpr std::uint32_t kPrime = 3'001;
  const Rational leak = Rational(10).pow(-40);
  const auto edges_of = [](Vertex k) {
    Edges edges = k == 1 ? Edges{{0, 1}} : Edges();
    for (std::uint32_t a = 2; a < 40 && k != 0; ++a) edges.push_back({(a * k + a * a) % kPrime + 1, 0});
    return edges;
  };
  StoppingWalk walk(graph_of({1, leak}, kPrime + 1, edges_of), Time::Continuous, 1);
  walk.budget.plan().start_recording();
  const Ball decay = quasi_stationary(walk.problem(), {}).value().decay;
  EXPECT_TRUE(is_close_to(decay, Ball(leak / kPrime)));
  EXPECT_FALSE(walk.budget.plan().has_used(Method::FloatElimination));
}

TEST(QuasiStationary, SaysWhatItCannotProve) {
  const std::vector<Sparse<Ball>> first{{{1, Ball(1)}}};
  const WeightedGraph line = graph_of({1}, 3, [](Vertex k) { return Edges{{k == 0 ? 0 : k - 1, 0}}; });
  EXPECT_FALSE(quasi_stationary(StoppingWalk(line, Time::Discrete, 2).problem(), first));
  const QuasiStationary tied =
      quasi_stationary(StoppingWalk(line, Time::Continuous, 2).problem(), first).value();
  EXPECT_TRUE(is_close_to(tied.decay, Ball(1)) && !tied.means);
  const WeightedGraph cycle = graph_of({1, Rational(1, 4), Rational(3, 4)}, 3, [](Vertex k) {
    return k == 1 ? Edges{{2, 1}, {0, 2}} : Edges{{k / 2, 0}};
  });
  const QuasiStationary periodic =
      quasi_stationary(StoppingWalk(cycle, Time::Discrete, 2).problem(), first).value();
  EXPECT_TRUE(is_close_to(periodic.decay, Ball(Rational(1, 2))) && !periodic.means);
}

TEST(Figures, AgreeWithMixingAndWithPlainSteps) {
  check_property(
      [] {
        const std::string text =
            draw(0, 1) == 0 ? random_diagram(Odds::Numeric) : random_action(Odds::Numeric);
        Compiled compiled(text);
        Analysis& analysis = compiled.analysis;
        discard_unless(!obstacle_to_distance(analysis));
        const int t = draw(0, 1) == 0 ? draw(0, 5) : draw(0, 200);
        const Mixing found = mixing(analysis, {.steps = static_cast<std::uint32_t>(t)});
        if (draw(0, 1) == 0) compiled.budget.plan().switch_off(Method::Squaring);
        const std::vector<Rational> masses = exact_stationary(analysis);
        const std::vector<Vertex> starts = every_start(analysis.chain(), compiled.budget);
        Rational separation;
        for (const Vertex y : analysis.chain().classes[0].states) {
          const Snapshot<RationalFunction> there{t, {{y, 1}}};
          for (const auto& row :
               means_at({analysis.chain().transitions, Time::Discrete, {}, starts, {}, compiled.budget},
                        {&there, 1}))
            separation = std::max(separation, 1 - row[0].coefficient() / masses[y]);
        }
        for (const auto& [gauge, expected] :
             {std::pair(Gauge::Separation, separation),
              {Gauge::TotalVariation, *number_in(found.distance.values.at(t))}}) {
          require(*number_in(distance_at(analysis, gauge, t, {})) == expected, text);
          require(is_close_to(ball_of(distance_at(analysis, gauge, t, Precision())), Ball(expected, 200)),
                  text);
        }
        require(found.has_tau == !obstacle_to_tau(analysis), text);
        if (found.has_tau)
          require(is_close_to(ball_of(expected_tau(analysis, Precision{100})),
                              Ball(*number_in(*found.expected_tau), 200), 100),
                  text);
      },
      60);
}

TEST(Figures, TwoStatesForgetAtTheSumOfTheirRates) {
  for (const Rational& time : {Rational(1, 3), Rational(40), Rational(1'000'000'000'000)}) {
    Compiled compiled("rates 1 -> 2: 1, 2 -> 1: 2;");
    const Ball memory = Ball(-3 * time, 200).exp();
    EXPECT_TRUE(is_close_to(ball_of(distance_at(compiled.analysis, Gauge::Separation, time, {})), memory));
    EXPECT_TRUE(is_close_to(ball_of(distance_at(compiled.analysis, Gauge::TotalVariation, time, {})),
                            memory * Ball(Rational(2, 3), 200)));
    EXPECT_EQ(*number_in(spectral_gap(compiled.analysis, {}).value()), 3);
  }
}

TEST(Figures, AnIrrationalGapHasThePrecisionThatIsAskedFor) {
  // The eigenvalues are 0 and -3 ± sqrt(3).
  Compiled compiled("rates 1 -> 2: 1, 2 -> 1: 1, 2 -> 3: 2, 3 -> 2: 2;");
  EXPECT_TRUE(is_close_to(ball_of(spectral_gap(compiled.analysis, Precision{200}).value()),
                          Ball(3) - Ball(3, 300).log().shifted(-1).exp(), 200));
}

}  // namespace
}  // namespace mkc
