#include <gtest/gtest.h>

#include "tests/unit/tailed_walks.h"

namespace mkc {
namespace {

using Asked = EndlessQuestion::Kind;

Ball fine(const Rational& number) {
  return Ball(number, 2'000);
}

testing::AssertionResult encloses(const Ball& ball, const Ball& truth, double bits = 40) {
  if ((ball.with_bits(2'000) - truth).sign() == 0 && ball.accurate_bits() >= bits)
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << ball.to_double() << " with " << ball.accurate_bits() << " bits, for "
                                     << truth.to_double();
}
testing::AssertionResult encloses(const Ball& ball, const Rational& truth, double bits = 40) {
  return encloses(ball, fine(truth), bits);
}

/// One server with so many stages, and a mean service time of 1. A level counts those who wait.
void add_erlang_service(TailedWalk& walk, Vertex stages, const Rational& load) {
  Tail tail{stages};
  const Rational rate = std::int64_t{stages};
  for (Vertex stage = 0; stage < stages; ++stage) {
    const bool is_last = stage + 1 == stages;
    tail.moves.push_back({stage, stage, 1, load});
    tail.moves.push_back({stage, is_last ? 0 : stage + 1, static_cast<std::int8_t>(is_last ? -1 : 0), rate});
    tail.below.push_back(stage == 0 ? stage : kNoVertex);
  }
  tail.entries = {{0, 0, load}};
  walk.tails.push_back(std::move(tail));
}

/// One server, beside a ring of phases that changes nothing.
void add_idle_ring(TailedWalk& walk, Vertex phases, const Rational& load) {
  std::vector<Tail::Move> moves;
  for (Vertex phase = 0; phase < phases; ++phase) {
    moves.push_back({phase, phase, 1, load});
    moves.push_back({phase, phase, -1, 1});
    moves.push_back({phase, (phase + 1) % phases, 0, std::int64_t{1 + phase % 3}});
  }
  walk.add_queue(phases, std::move(moves));
}

TEST(EndlessFloats, OneServerAtAnyLoad) {
  for (const Rational& load :
       {Rational(1, 3), Rational(999'999, 1'000'000), 1 - Rational(10).pow(-60), Rational(10).pow(-400)}) {
    for (const Vertex phases : {1, 4}) {
      TailedWalk walk;
      add_idle_ring(walk, phases, load);
      EXPECT_TRUE(encloses(walk.mean(0, walk.n), load / (1 - load)));
      EXPECT_TRUE(encloses(walk.mean(0, walk.n.pow(2)), load * (1 + load) / (1 - load).pow(2)));
      EXPECT_TRUE(encloses(walk.mean(0, 1), load));
      EXPECT_TRUE(encloses(fine(1) - walk.mean(0, 1), 1 - load, 38));
    }
  }
}

TEST(EndlessFloats, PollaczekAndKhinchine) {
  const Rational load(999'999, 1'000'000);
  for (const double bits : {40, 300}) {
    TailedWalk walk;
    walk.bits = bits;
    add_erlang_service(walk, 20, load);
    EXPECT_TRUE(encloses(walk.mean(0, walk.n), load + load * load * Rational(21, 40) / (1 - load), bits));
  }
}

TEST(EndlessFloats, ManyPhases) {
  TailedWalk walk;
  add_idle_ring(walk, 24, Rational(999'999, 1'000'000));
  EXPECT_TRUE(encloses(walk.mean(0, walk.n), 999'999));
}

TEST(EndlessFloats, GainsAndLossesThatNearlyCancel) {
  TailedWalk walk;
  walk.add_line(1, 1, 4);
  const Rational tiny = Rational(10).pow(-25);
  const Rational shift = tiny - Rational(1, 3);
  EXPECT_TRUE(encloses(walk.mean(shift, walk.n + shift), tiny));
  EXPECT_EQ(walk.mean(-Rational(1, 3), walk.n - Rational(1, 3)).sign(), 0);
  EXPECT_EQ(walk.mean(1, 1), Ball(1));
}

TEST(EndlessFloats, NoDriftIsCertainButTakesForEver) {
  for (const Vertex phases : {1, 2, 5}) {
    TailedWalk walk;
    add_idle_ring(walk, phases, 1);
    EXPECT_THROW(walk.mean(0, 1), NoValue);
    EXPECT_EQ(walk.answer({Asked::ForEver, walk.reward(-1, 0)}).infinite, -1);
    walk.states = phases + 1;
    walk.tails[0].below.assign(phases, phases);
    walk.marks.assign(phases, Mark::Open);
    walk.marks.push_back(Mark::Goal);
    walk.phase_marks = {std::vector<Mark>(phases, Mark::Open)};
    EXPECT_EQ(walk.value({Asked::Reach}), Ball(1));
    EXPECT_EQ(walk.answer({Asked::Moment}).infinite, 1);
  }
}

TEST(EndlessFloats, ThePhaseOfADescentWithNoDrift) {
  // The phase flips at the rate 1/4, so it is the same after the time T with the chance (1 + E exp(-T/2))/2.
  TailedWalk walk;
  const Rational flip(1, 4);
  walk.tails = {{2,
                 {{0, 0, 1, 1}, {0, 0, -1, 1}, {1, 1, 1, 1}, {1, 1, -1, 1}, {0, 1, 0, flip}, {1, 0, 0, flip}},
                 {{0, 0, 1}},
                 {},
                 {1, 2}}};
  walk.states = 3;
  walk.marks = {Mark::Open, Mark::Goal, Mark::Barred};
  walk.phase_marks = {{Mark::Open, Mark::Open}};
  EXPECT_TRUE(encloses(walk.value({Asked::Reach}), Rational(3, 4)));
  // Here each step flips it, so the phases never mix.
  walk.tails[0].moves = {{0, 1, 1, 1}, {0, 1, -1, 1}, {1, 0, 1, 1}, {1, 0, -1, 1}};
  EXPECT_EQ(walk.value({Asked::Reach}), Ball(0));
}

TEST(EndlessFloats, GamblersRuin) {
  for (const Rational& down : {Rational(1, 2), Rational(999'999, 1'000'000), Rational(10).pow(-500)}) {
    TailedWalk walk;
    walk.add_descent(1, down);
    EXPECT_TRUE(encloses(walk.value({Asked::Reach}), down));
    EXPECT_EQ(walk.answer({Asked::Moment}).infinite, 1);
  }
}

TEST(EndlessFloats, TheWalkOnTheIntegers) {
  TailedWalk walk;
  walk.time = Time::Discrete;
  const Rational p(2, 3);
  walk.add_line(p, p, 1 - p);
  walk.add_line(1 - p, 1 - p, p);
  EXPECT_TRUE(encloses(walk.value({Asked::ForEver, walk.reward(1, 0)}), 3));
  EXPECT_EQ(walk.answer({Asked::ForEver, walk.reward(0, 1)}).infinite, 1);
  EndlessReward position = walk.reward(0, walk.n);
  position.tails[1][0] = -walk.n;
  // The sum of d^t t/3.
  EXPECT_TRUE(encloses(walk.value({Asked::Discounted, position, 1, Rational(9, 10)}), 30));
  EXPECT_TRUE(encloses(walk.value({Asked::Discounted, walk.reward(7, 1), 1, 0}), 7));
  EXPECT_THROW(walk.value({Asked::Discounted, position, 1, 2}), NoValue);
}

TEST(EndlessFloats, ACounterThatFreezes) {
  // It counts from 1 until a crash, which is 3 times as slow. Then a lamp is on for a third of the time.
  TailedWalk walk;
  walk.tails = {{3, {{0, 0, 1, 3}, {0, 1, 0, 1}, {1, 2, 0, 1}, {2, 1, 0, 2}}, {{0, 0, 1}}, {}, {0, 0, 0}}};
  EXPECT_TRUE(encloses(walk.mean(0, walk.n), 4));
  EXPECT_TRUE(encloses(walk.mean({{}, {{5, 0, walk.n}}}), Rational(4, 3)));
}

TEST(EndlessFloats, ALongCore) {
  // The queue with one server again, with its first levels in the core.
  TailedWalk walk;
  walk.states = 3'000;
  for (Vertex state = 1; state < walk.states; ++state) {
    walk.arcs.push_back({state - 1, state, 1});
    walk.arcs.push_back({state, state - 1, 2});
  }
  walk.add_line(1, 1, 2);
  walk.tails[0].below[0] = walk.tails[0].entries[0].state = walk.states - 1;
  EXPECT_TRUE(encloses(walk.mean(0, 1), Rational(2).pow(-std::int64_t{walk.states})));
}

TEST(EndlessFloats, EndlessServers) {
  for (const Rational& load : {Rational(1, 1'000), Rational(5, 2), Rational(10'000)}) {
    TailedWalk walk;
    walk.add_line(load, load, walk.n);
    EXPECT_TRUE(encloses(walk.mean(0, walk.n), load));
    EXPECT_TRUE(encloses(walk.mean(0, walk.n * (walk.n - 1)), load * load));
    EXPECT_TRUE(encloses(walk.mean(1, 0), fine(-load).exp()));
    // The mean at the time t is load (1 - exp(-t)).
    EXPECT_TRUE(encloses(walk.value({Asked::Discounted, walk.reward(0, walk.n), 1, 2}), load / 6));
  }
}

TEST(EndlessFloats, CustomersWhoGiveUp) {
  // The masses are as 1/(n + 1)!.
  TailedWalk walk;
  walk.add_line(1, 1, walk.n + 1);
  EXPECT_TRUE(encloses(walk.mean(1, 0), fine(1) / (fine(1).exp() - fine(1))));
  // Those who are very patient give up at the rate that balances the flows.
  TailedWalk patient;
  const Rational rate = Rational(10).pow(-12);
  patient.add_line(1, 1, 2 + patient.n * rate);
  EXPECT_TRUE(encloses(patient.mean(0, 2 + patient.n * rate), 1));
}

TEST(EndlessFloats, GrowthWithImmigrationAtAHighLoad) {
  // The law is negative binomial, of the order 1/2.
  TailedWalk walk;
  const Rational load = Rational(999'999, 1'000'000);
  walk.add_line(load / 2, (walk.n + Rational(1, 2)) * load, walk.n);
  EXPECT_TRUE(encloses(walk.mean(1, 0), Rational(1, 1'000)));
}

TEST(EndlessFloats, MassesThatShrinkAsAPower) {
  // They are 18/((n + 1)(n + 2)(n + 3)(n + 4)).
  TailedWalk walk;
  walk.add_line(1, walk.n + 1, walk.n + 4);
  EXPECT_TRUE(encloses(walk.mean(1, 0), Rational(3, 4)));
  EXPECT_TRUE(encloses(walk.mean(0, walk.n), Rational(1, 2)));
  EXPECT_THROW(walk.mean(0, walk.n.pow(3)), NoValue);
  // They are as 1/(n + 1)^2.
  TailedWalk squares;
  squares.add_line(1, (squares.n + 1).pow(2), (squares.n + 1).pow(2));
  EXPECT_TRUE(
      encloses(squares.mean(1, 0).with_bits(200) *
                   fine(Rational::from_digits("164493406684822643647241516664602519")).widened(Ball(1)),
               Rational(10).pow(35)));
}

TEST(EndlessFloats, Branching) {
  TailedWalk growing;
  growing.add_descent(3 * growing.n, growing.n);
  EXPECT_TRUE(encloses(growing.value({Asked::Reach}), Rational(1, 3)));
  // After the wait for the first, the mean is exp(2t).
  const EndlessReward size = growing.reward(0, growing.n);
  EXPECT_TRUE(encloses(growing.value({Asked::Discounted, size, 1, 3}), Rational(1, 4)));
  EXPECT_EQ(growing.answer({Asked::Discounted, size, 1, 2}).infinite, 1);
  TailedWalk critical;
  critical.add_descent(critical.n, critical.n);
  EXPECT_EQ(critical.value({Asked::Reach}), Ball(1));
  EXPECT_EQ(critical.answer({Asked::Moment}).infinite, 1);
  TailedWalk dying;
  dying.add_descent(dying.n, 2 * dying.n);
  EXPECT_TRUE(encloses(dying.value({Asked::Moment}), fine(1) + fine(2).log()));
  TailedWalk bursting;
  bursting.add_descent(bursting.n.pow(2), 1);
  EXPECT_THROW(bursting.answer({Asked::ForEver, bursting.reward(1, 1)}), NoValue);
}

TEST(EndlessFloats, ParametersAreRefused) {
  TailedWalk walk;
  walk.add_line(1, walk.x, 2);
  EXPECT_THROW(walk.mean(1, 0), NoValue);
}

/// Sparse moves make phases that are transient, periodic or shut off. Returns a reward.
EndlessReward draw_walk(TailedWalk& walk, Random& random, bool stops) {
  const auto below = [&](std::uint64_t bound) { return static_cast<Vertex>(random.below(bound)); };
  const auto weight = [&] { return RationalFunction(1 + std::int64_t{below(3)}); };
  walk.states = 3;
  for (Vertex count = below(4); count > 0; --count) walk.arcs.push_back({below(3), below(3), weight()});
  EndlessReward reward{{{below(3), weight()}}};
  for (Vertex count = 1 + below(4) / 3; count > 0; --count) {
    Tail& tail = walk.tails.emplace_back(Tail{1 + below(4)});
    const auto phase = [&] { return below(tail.phases); };
    // A walk that climbs fast to a far level, and is held there, would mislead the truncations.
    const int fast = below(4) == 0 && tail.phases > 1 ? 1 : -1;
    for (Vertex moves = tail.phases * (2 + below(3)); moves > 0; --moves) {
      const auto step = static_cast<std::int8_t>(static_cast<int>(below(3)) - 1);
      const RationalFunction factor = tail.phases == 1 && below(2) == 0 ? walk.n + weight() : 1;
      tail.moves.push_back({phase(), phase(), step, weight() * factor * (step == fast ? 12 : 1)});
    }
    tail.entries = {{phase(), 0, weight()}, {phase(), below(3), weight()}};
    if (below(3) == 0) tail.jumps.push_back({phase(), below(3), weight()});
    std::vector<Mark> marks;
    Masses& earned = reward.tails.emplace_back();
    for (Vertex i = 0; i < tail.phases; ++i) {
      tail.below.push_back(below(3));
      marks.push_back(below(8) > 0 ? Mark::Open : static_cast<Mark>(random.below(2)));
      earned.push_back(below(3) == 0 ? 0 : walk.n.pow(below(3)) * weight() - std::int64_t{below(3)});
    }
    if (stops) walk.phase_marks.push_back(std::move(marks));
  }
  if (stops) walk.marks = {Mark::Open, below(3) == 0 ? Mark::Barred : Mark::Open, Mark::Goal};
  return reward;
}

TEST(EndlessFloats, AgreeWithLongTruncations) {
  constexpr int kWalks = 36;
  int compared = 0;
  int refused = 0;
  for (int seed = 0; seed < kWalks; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    TailedWalk walk;
    const bool stops = seed % 3 != 0;
    const EndlessReward reward = draw_walk(walk, random, stops);
    // Where two truncations agree, the longer is taken to be at least as near to the truth.
    const auto compare = [&](const char* name, const Rational& leak,
                             const std::function<FloatOrInfinite()>& ours,
                             const std::function<Rational(CutWalk&)>& theirs) {
      SCOPED_TRACE(name);
      std::optional<FloatOrInfinite> found;
      try {
        found = ours();
      } catch (const NoValue&) {
        ++refused;
      }
      CutWalk shorter(walk, 30, leak);
      CutWalk longer(walk, 61, leak);
      const Rational near = theirs(longer);
      const Rational gap = (near - theirs(shorter)).abs();
      const bool is_settled = gap <= near.abs() * Rational(2).pow(-45);
      if (found && !found->ball) {
        EXPECT_FALSE(is_settled);
      }
      if (!found || !found->ball || gap > near.abs() / 1'000'000) return;
      EXPECT_TRUE(encloses(*found->ball, fine(near).widened(fine(gap)), near.is_zero() ? -HUGE_VAL : 40));
      if (is_settled) ++compared;
    };
    const auto asking = [&](const EndlessQuestion& question) {
      return [&walk, question] { return walk.answer(question); };
    };
    const auto total = [&](CutWalk& cut) { return cut.total(reward); };
    if (!stops) {
      compare(
          "long run", 0, [&] { return FloatOrInfinite{walk.mean(reward)}; },
          [&](CutWalk& cut) { return cut.long_run(reward); });
      compare("discounted", 5, asking({Asked::Discounted, reward, 1, 5}), total);
      continue;
    }
    compare("reach", 0, asking({Asked::Reach}), &CutWalk::reach);
    compare("transform", 1, asking({Asked::Transform, {}, 1, 1}), &CutWalk::reach);
    compare("total", 0, asking({Asked::Total, reward}),
            [&](CutWalk& cut) { return cut.total(reward) + cut.penalty(); });
    compare("for ever", 0, asking({Asked::ForEver, reward}),
            [&](CutWalk& cut) { return cut.total(reward) + cut.long_run(reward) * cut.levels(); });
    for (const std::uint64_t order : {1, 3})
      compare("moment", 0, asking({Asked::Moment, {}, order}),
              [&](CutWalk& cut) { return cut.moment(order) + cut.penalty(); });
  }
  EXPECT_GT(compared, 2 * kWalks);
  EXPECT_LT(refused, kWalks / 3);
}

TEST(EndlessFloats, MomentsInWholeSteps) {
  // The first step enters level 1. The descent D has the mean 2 and the variance 6, and E[D^3] is 110.
  TailedWalk walk;
  walk.time = Time::Discrete;
  walk.add_descent(Rational(1, 4), Rational(3, 4));
  EXPECT_TRUE(encloses(walk.value({Asked::Moment, {}, 2}), 15));
  EXPECT_TRUE(encloses(walk.value({Asked::Moment, {}, 3}), 1 + 3 * 2 + 3 * 10 + 110));
  // E[z^D] is 1/2 at z = 8/13.
  EXPECT_TRUE(encloses(walk.value({Asked::Transform, {}, 1, Rational(8, 13)}), Rational(4, 13)));
}

}  // namespace
}  // namespace mkc
