// Exact answers on endless chains are set against the textbooks, and against long truncations.

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <set>

#include "runtime/algebra/one_variable.h"
#include "runtime/endless/questions.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/spelled.h"
#include "tests/unit/random_chains.h"

namespace mkc::exact_tails {
namespace {

using Kind = EndlessQuestion::Kind;
using Function = RationalFunction;
constexpr unsigned kAtMost = Kernel::kLess | Kernel::kEqual;

struct Model {
  explicit Model(std::vector<std::string> names = {}, Time time = Time::Continuous) {
    chain.field = std::make_shared<FunctionField>(std::move(names), budget);
    chain.time = time;
    x = variables_of(chain.field);
    n = last_variable(wider(chain.field));
    domain = Domain(x);
  }

  void add_state(const Sparse<Function>& edges) {
    std::vector<WeightedGraph::Edge> row;
    for (const auto& [to, weight] : edges) row.push_back({to, chain.core.weights().intern(weight)});
    chain.core.add_vertex(row);
  }

  /// A core of one state for each phase, which moves as the tail does, but not down.
  void make_queue(Vertex phases, const std::vector<Tail::Move>& moves) {
    Tail& tail = chain.tails.emplace_back(Tail{phases, moves, {}, {}, {}});
    for (Vertex phase = 0; phase < phases; ++phase) {
      Sparse<Function> edges;
      for (const auto& [from, to, step, weight] : moves) {
        if (from == phase && step == 0) edges.emplace_back(to, weight);
        if (from == phase && step == 1) tail.entries.push_back({to, from, weight});
      }
      add_state(edges);
      tail.below.push_back(phase);
    }
  }

  /// The states `lowest` to `highest` of a walk on the integers, and a tail on each side.
  void make_line(int lowest, int highest, const Function& up, const Function& down) {
    const auto last = static_cast<Vertex>(highest - lowest);
    for (Vertex state = 0; state <= last; ++state) {
      Sparse<Function> edges;
      if (state > 0) edges.emplace_back(state - 1, down);
      if (state < last) edges.emplace_back(state + 1, up);
      add_state(edges);
    }
    chain.tails = {{1, {{0, 0, 1, up}, {0, 0, -1, down}}, {{0, last, up}}, {}, {last}},
                   {1, {{0, 0, 1, down}, {0, 0, -1, up}}, {{0, 0, down}}, {}, {0}}};
    start = -lowest;
    domain = Domain({up, down});
  }

  /// The rates are those of the tail, and `first` is the one from the state 0.
  void make_births(const Function& first, const Function& up, const Function& down) {
    add_state({});
    chain.tails = {{1, {{0, 0, 1, up}, {0, 0, -1, down}}, {{0, 0, first}}, {}, {0}}};
  }

  void stop_in(Vertex goal) {
    marks.assign(chain.core.size(), Mark::Open);
    marks[goal] = Mark::Goal;
    phase_marks.clear();
    for (const Tail& tail : chain.tails) phase_marks.emplace_back(tail.phases, Mark::Open);
  }

  Function wide(const Function& value) const { return moved(value, wider(chain.field)); }
  EndlessProblem problem() { return {chain, marks, phase_marks, start, {}, domain, budget}; }
  EndlessReward in_tail(const Function& value) const {
    return {{}, {std::vector(chain.tails[0].phases, value)}};
  }
  ClosedForm mean(const EndlessReward& reward) { return exact_long_run(problem(), {&reward, 1})[0]; }
  ClosedForm answer(const EndlessQuestion& question) { return exact_answer(problem(), question); }
  ClosedForm mass() { return masses_on_level(problem(), n)[0][0]; }

  Budget budget;
  EndlessChain chain;
  std::vector<Function> x;
  Function n;
  Domain domain;
  std::vector<Mark> marks;
  std::vector<std::vector<Mark>> phase_marks;
  Vertex start = 0;
};

double value_at(const ClosedForm& value, const std::vector<Rational>& point = {}) {
  const Enclosure found = enclosure_of(value, point, 50, 1 << 14);
  if (found.kind == Enclosure::Kind::Infinite) return found.ball.sign() * HUGE_VAL;
  return found.kind == Enclosure::Kind::Finite ? found.ball.to_double() : NAN;
}

std::vector<Tail::Move> erlang_arrivals(Vertex k, const Function& lambda, const Function& mu) {
  std::vector<Tail::Move> moves;
  for (Vertex phase = 0; phase < k; ++phase) {
    moves.push_back(
        {phase, (phase + 1) % k, static_cast<std::int8_t>(phase + 1 == k ? 1 : 0), lambda * std::int64_t{k}});
    moves.push_back({phase, phase, -1, mu});
  }
  return moves;
}

TEST(ExactTails, TheSimpleQueue) {
  Model model({"lambda", "mu"});
  const Function lambda = model.x[0];
  const Function mu = model.x[1];
  model.make_queue(1, {{0, 0, 1, lambda}, {0, 0, -1, mu}});
  EXPECT_EQ(stability(model.problem()), closed::compare(lambda, mu, Kernel::kLess));
  model.domain = model.domain.narrowed({mu - lambda});
  EXPECT_EQ(model.mean(model.in_tail(model.n)), lambda / (mu - lambda));
  EXPECT_EQ(model.mean(model.in_tail(model.n.pow(2))), lambda * (lambda + mu) / (mu - lambda).pow(2));
  EXPECT_EQ(model.mass(), closed::power(lambda / mu, model.n) * (1 - lambda / mu));
}

TEST(ExactTails, TheBusyPeriod) {
  Model model({"lambda", "mu"});
  const Function lambda = model.x[0];
  const Function mu = model.x[1];
  model.add_state({});
  model.add_state({{0, mu}});
  model.chain.tails = {{1, {{0, 0, 1, lambda}, {0, 0, -1, mu}}, {{0, 1, lambda}}, {}, {1}}};
  model.start = 1;
  model.stop_in(0);
  const auto if_stable = [&](const Function& value) {
    return closed::cases(closed::compare(lambda, mu, Kernel::kLess), value, closed::infinity(1));
  };
  EXPECT_EQ(model.answer({Kind::Moment}), if_stable(1 / (mu - lambda)));
  EXPECT_EQ(model.answer({Kind::Moment, {}, 2}), if_stable(2 * mu / (mu - lambda).pow(3)));
  EXPECT_EQ(model.answer({Kind::Moment, {}, 3}), if_stable(6 * mu * (lambda + mu) / (mu - lambda).pow(5)));
}

TEST(ExactTails, ErlangsDelayFormula) {
  constexpr int kServers = 300;
  Model model({"lambda", "mu"});
  const Function lambda = model.x[0];
  const Function mu = model.x[1];
  for (Vertex state = 0; state < kServers; ++state) {
    Sparse<Function> edges;
    if (state > 0) edges.emplace_back(state - 1, mu * std::int64_t{state});
    if (state + 1 < kServers) edges.emplace_back(state + 1, lambda);
    model.add_state(edges);
  }
  model.chain.tails = {
      {1, {{0, 0, 1, lambda}, {0, 0, -1, mu * kServers}}, {{0, kServers - 1, lambda}}, {}, {kServers - 1}}};
  model.domain = model.domain.narrowed({mu * kServers - lambda});
  double loss = 1;
  for (Vertex servers = 1; servers <= kServers; ++servers) loss = 280 * loss / (servers + 280 * loss);
  EXPECT_NEAR(value_at(model.mean(model.in_tail(1)), {280, 1}), loss / (1 - 280 * (1 - loss) / kServers),
              1e-12);
}

TEST(ExactTails, PollaczekAndKhinchine) {
  constexpr int kPhases = 40;
  Model model({"lambda", "mu"});
  const Function lambda = model.x[0];
  const Function mu = model.x[1];
  model.add_state({});
  Tail& tail = model.chain.tails.emplace_back(Tail{kPhases, {}, {{0, 0, lambda}}, {}, {0}});
  tail.below.resize(kPhases, kNoVertex);
  for (Vertex phase = 0; phase < kPhases; ++phase) {
    tail.moves.push_back({phase, phase, 1, lambda});
    tail.moves.push_back({phase, (phase + 1) % kPhases,
                          static_cast<std::int8_t>(phase + 1 == kPhases ? -1 : 0), mu * kPhases});
  }
  model.domain = model.domain.narrowed({mu - lambda});
  const Function load = lambda / mu;
  EXPECT_EQ(model.mean(model.in_tail(model.n)),
            load + load * load * (kPhases + 1) / (2 * kPhases * (1 - load)));
}

TEST(ExactTails, BreakdownsAreRational) {
  Model model({"lambda", "mu", "a", "b"});
  const auto [lambda, mu, a, b] = std::array{model.x[0], model.x[1], model.x[2], model.x[3]};
  model.make_queue(2, {{0, 0, 1, lambda}, {1, 1, 1, lambda}, {0, 0, -1, mu}, {0, 1, 0, a}, {1, 0, 0, b}});
  const Function slack = mu * b - lambda * (a + b);
  EXPECT_EQ(stability(model.problem()), closed::compare(lambda * (a + b), mu * b, Kernel::kLess));
  model.domain = model.domain.narrowed({slack});
  EXPECT_EQ(model.mean(model.in_tail(model.n)), lambda * ((a + b).pow(2) + mu * a) / ((a + b) * slack));
  const ClosedForm mass = model.mass();
  const EndlessReward idle{{{0, 1}}, {}};
  // The flow across each cut.
  EXPECT_NEAR(value_at(mass, {1, 3, 1, 2, 1}) * 3,
              value_at(model.mean(idle) + model.mean({{{1, 1}}, {}}), {1, 3, 1, 2}), 1e-12);
}

TEST(ExactTails, ErlangArrivalsNeedRoots) {
  Model model({"lambda", "mu"});
  const Function lambda = model.x[0];
  const Function mu = model.x[1];
  model.make_queue(2, erlang_arrivals(2, lambda, mu));
  model.domain = model.domain.narrowed({mu - lambda});
  const ClosedForm ratio = (4 * lambda + mu - closed::sqrt(mu * mu + 8 * lambda * mu)) / (2 * mu);
  EXPECT_EQ(vanishes(model.mean(model.in_tail(model.n)) * (1 - ratio) - lambda / mu, model.domain), true);
  const std::vector<ClosedForm> masses = masses_on_level(model.problem(), model.n)[0];
  const double r = value_at(ratio, {1, 2});
  EXPECT_NEAR(value_at(masses[0] + masses[1], {1, 2, 4}), (1 - r) * r * r * r / 2, 1e-12);

  for (const int k : {4, 12}) {
    Model numbers;
    numbers.make_queue(k, erlang_arrivals(k, 2, 3));
    double root = 0;
    for (int i = 0; i < 1'000; ++i) root = std::pow(2.0 * k / (2.0 * k + 3 * (1 - root)), k);
    EXPECT_NEAR(value_at(numbers.mean(numbers.in_tail(numbers.n))), 2 / (3 * (1 - root)), 1e-12);
  }
  Model cubic({"lambda"});
  cubic.make_queue(3, erlang_arrivals(3, cubic.x[0], 1));
  cubic.domain = cubic.domain.narrowed({1 - cubic.x[0]});
  EXPECT_THROW(cubic.mean(cubic.in_tail(cubic.n)), NoValue);
}

TEST(ExactTails, TheWalkOnTheIntegers) {
  Model model({"p", "z"}, Time::Discrete);
  const Function p = model.x[0];
  const Function z = model.x[1];
  model.make_line(-3, 5, p, 1 - p);
  const auto compared = [&](unsigned orders) { return closed::compare(p, Rational(1, 2), orders); };
  EXPECT_EQ(stability(model.problem()), 0);
  EXPECT_EQ(model.answer({Kind::ForEver, {{{3, 1}}, {}}}),
            closed::cases(compared(Kernel::kEqual), closed::infinity(1), 1 / closed::abs(2 * p - 1)));
  EXPECT_EQ(model.answer({Kind::Discounted, {{{3, 1}}, {}}, 1, z}),
            1 / closed::sqrt(1 - 4 * p * (1 - p) * z * z));
  model.stop_in(0);
  EXPECT_EQ(model.answer({Kind::Reach}), closed::cases(compared(kAtMost), 1, ((1 - p) / p).pow(3)));
  model.stop_in(8);
  EXPECT_EQ(model.answer({Kind::Moment}),
            closed::cases(compared(kAtMost), closed::infinity(1), 5 / (2 * p - 1)));
  const Function variance = 20 * p * (1 - p) / (2 * p - 1).pow(3);
  EXPECT_EQ(model.answer({Kind::Moment, {}, 2}),
            closed::cases(compared(kAtMost), closed::infinity(1), variance + 25 / (2 * p - 1).pow(2)));
  model.stop_in(4);
  const ClosedForm transform = (1 - closed::sqrt(1 - 4 * p * (1 - p) * z * z)) / (2 * (1 - p) * z);
  EXPECT_EQ(model.answer({Kind::Transform, {}, 1, z}), transform);
  for (const Rational& point : {Rational(-1, 2), Rational(1, 2)}) {
    EXPECT_NEAR(value_at(model.answer({Kind::Transform, {}, 1, point}), {Rational(1, 3), 0}),
                value_at(transform, {Rational(1, 3), point}), 1e-12);
  }
  EXPECT_EQ(model.answer({Kind::Transform, {}, 1, 0}), 0);
  EXPECT_THROW(model.answer({Kind::Transform, {}, 1, 2}), NoValue);
}

TEST(ExactTails, ADriftThatNoParameterSolves) {
  Model model({"p"}, Time::Discrete);
  const Function up = model.x[0].pow(2);
  model.make_line(-1, 0, up, 1 - up);
  model.stop_in(0);
  const ClosedForm reach = model.answer({Kind::Reach});
  EXPECT_DOUBLE_EQ(value_at(reach, {Rational(1, 2)}), 1);
  EXPECT_DOUBLE_EQ(value_at(reach, {Rational(3, 4)}), 7.0 / 9);
}

TEST(ExactTails, ACounterThatStops) {
  Model model({"p"}, Time::Discrete);
  const Function p = model.x[0];
  model.make_queue(2, {{0, 0, 1, p}, {0, 1, 0, 1 - p}, {1, 1, 0, 1}});
  model.domain = Domain({p, 1 - p});
  EXPECT_EQ(stability(model.problem()), 1);
  EXPECT_EQ(model.mean(model.in_tail(model.n)), p / (1 - p));
  EXPECT_EQ(masses_on_level(model.problem(), model.n)[0][1], closed::power(p, model.n) * (1 - p));
}

TEST(ExactTails, InfinitelyManyServers) {
  Model model({"lambda", "mu"});
  const ClosedForm load = model.x[0] / model.x[1];
  model.make_births(model.x[0], model.x[0], model.wide(model.x[1]) * model.n);
  EXPECT_EQ(stability(model.problem()), 1);
  EXPECT_EQ(model.mean(model.in_tail(model.n.pow(2))), load + load * load);
  EXPECT_EQ(model.mass(), closed::exp(-load) * closed::power(load, model.n) / closed::factorial(model.n));
  model.chain.tails[0].moves[1].weight = model.wide(model.x[1]) * (model.n + Rational(1, 3));
  EXPECT_THROW(model.mean(model.in_tail(1)), NoValue);
}

TEST(ExactTails, LinearBirthAndDeath) {
  Model model({"lambda", "mu", "nu"});
  const auto [lambda, mu, nu] = std::array{model.x[0], model.x[1], model.x[2]};
  model.make_births(nu, model.wide(lambda) * model.n + model.wide(nu), model.wide(mu) * model.n);
  EXPECT_EQ(stability(model.problem()), closed::compare(lambda, mu, Kernel::kLess));
  model.domain = model.domain.narrowed({mu - lambda});
  EXPECT_EQ(model.mean(model.in_tail(model.n)), nu / (mu - lambda));
  EXPECT_NEAR(value_at(model.mean({{{0, 1}}, {}}), {1, 3, Rational(1, 2)}), std::sqrt(2.0 / 3), 1e-12);

  Model dying({"lambda", "mu"});
  dying.add_state({});
  dying.add_state({{0, dying.x[1]}});
  const Function size = dying.n + 1;
  dying.chain.tails = {{1,
                        {{0, 0, 1, dying.wide(dying.x[0]) * size}, {0, 0, -1, dying.wide(dying.x[1]) * size}},
                        {{0, 1, dying.x[0]}},
                        {},
                        {1}}};
  dying.start = 1;
  dying.stop_in(0);
  EXPECT_EQ(dying.answer({Kind::Reach}),
            closed::cases(closed::compare(dying.x[0], dying.x[1], kAtMost), 1, dying.x[1] / dying.x[0]));
  const ClosedForm time = dying.answer({Kind::Moment});
  EXPECT_NEAR(value_at(time, {2, 3}), std::log(3.0) / 2, 1e-12);
  EXPECT_EQ(value_at(time, {3, 3}), HUGE_VAL);
}

TEST(ExactTails, ALawThatFallsAsAPower) {
  Model model({"a"});
  const Function a = model.x[0];
  // Waring's law, in which n + 1 has (n + 1)/(n + 1 + a) times the mass of n.
  model.make_births(1, model.n + 1, model.n + model.wide(a));
  EXPECT_EQ(stability(model.problem()), closed::compare(a, 1, Kernel::kGreater));
  model.domain = model.domain.narrowed({a - 1});
  EXPECT_EQ(model.mean({{{0, 1}}, {}}), (a - 1) / a);
  EXPECT_EQ(model.mean(model.in_tail(model.n)),
            closed::cases(closed::compare(a, 2, kAtMost), closed::infinity(1), 1 / (a - 2)));
}

/// A chain of numbers, cut off above some level, and solved without subtractions.
class Truncation {
 public:
  using Values = std::vector<double>;

  /// A move past the top keeps its level if the top `reflects`, and else loses the walk.
  Truncation(const Model& model, Vertex levels, double leak, bool reflects) : model_(model), levels_(levels) {
    Vertex size = model.chain.core.size();
    for (const Tail& tail : model.chain.tails) {
      firsts_.push_back(size);
      size += levels * tail.phases;
    }
    rates_.resize(size);
    out_.assign(size, leak);
    marks_ = model.marks;
    marks_.resize(size, Mark::Open);
    const auto add = [&](Vertex from, Vertex to, const Function& weight) {
      rates_[from][to] += weight.coefficient().to_double();
    };
    for (Vertex state = 0; state < model.chain.core.size(); ++state)
      model.chain.core.for_each_edge(state,
                                     [&](Vertex to, const Function& weight) { add(state, to, weight); });
    for (std::size_t i = 0; i < firsts_.size(); ++i) {
      const Tail& tail = model.chain.tails[i];
      for (const auto& [phase, state, weight] : tail.entries) add(state, place(i, 1, phase), weight);
      for (Vertex level = 1; level <= levels; ++level) {
        for (const auto& [phase, state, weight] : tail.jumps) add(place(i, level, phase), state, weight);
        for (const auto& [from, to, step, weight] : tail.moves) {
          const Vertex next = reflects && level == levels && step > 0 ? level : Vertex(level + step);
          if (next <= levels)
            add(place(i, level, from), next == 0 ? tail.below[to] : place(i, next, to), weight);
          if (next > levels) out_[place(i, level, from)] += weight.coefficient().to_double();
        }
        for (Vertex phase = 0; phase < tail.phases && !model.marks.empty(); ++phase)
          marks_[place(i, level, phase)] = model.phase_marks[i][phase];
      }
    }
    eliminate();
  }

  Vertex place(std::size_t tail, Vertex level, Vertex phase) const {
    return firsts_[tail] + (level - 1) * model_.chain.tails[tail].phases + phase;
  }

  Values reward(const EndlessReward& reward) const {
    Values values(out_.size());
    for (const auto& [state, value] : reward.core) values[state] = value.coefficient().to_double();
    for (std::size_t i = 0; i < reward.tails.size(); ++i) {
      for (Vertex phase = 0; phase < reward.tails[i].size(); ++phase) {
        for (Vertex level = 1; level <= levels_; ++level)
          values[place(i, level, phase)] =
              RationalPoint({Rational(level)})(reward.tails[i][phase]).to_double();
      }
    }
    return values;
  }

  /// The total of `gain` from each state, with `prize` in a Goal.
  Values totals(Values gain, double prize = 0) const {
    gain.resize(out_.size());
    for (Vertex state = 0; state < gain.size(); ++state) {
      if (marks_[state] != Mark::Open) gain[state] = marks_[state] == Mark::Goal ? prize : 0;
    }
    for (const auto& [from, state, share] : shares_) gain[from] += share * gain[state];
    for (Vertex state = 0; state < gain.size(); ++state) {
      for (const auto& [to, rate] : rates_[state]) gain[state] += rate * gain[to];
      gain[state] /= pivots_[state];
    }
    return gain;
  }

 private:
  void eliminate() {
    std::vector<std::set<Vertex>> sources(out_.size());
    for (Vertex state = 0; state < out_.size(); ++state) {
      if (marks_[state] != Mark::Open) {
        rates_[state].clear();
        out_[state] = 1;
      }
      for (const auto& [to, rate] : rates_[state]) sources[to].insert(state);
    }
    pivots_ = out_;
    for (auto state = static_cast<Vertex>(out_.size()); state-- > 0;) {
      rates_[state].erase(state);
      pivots_[state] = out_[state];
      for (const auto& [to, rate] : rates_[state]) pivots_[state] += rate;
      for (const Vertex from : sources[state]) {
        if (from >= state) break;
        const double share = rates_[from].extract(state).mapped() / pivots_[state];
        shares_.emplace_back(from, state, share);
        out_[from] += share * out_[state];
        for (const auto& [to, rate] : rates_[state]) {
          rates_[from][to] += share * rate;
          sources[to].insert(from);
        }
      }
    }
  }

  const Model& model_;
  Vertex levels_;
  std::vector<Vertex> firsts_;
  std::vector<std::map<Vertex, double>> rates_;
  Values out_;
  Values pivots_;
  std::vector<Mark> marks_;
  std::vector<std::tuple<Vertex, Vertex, double>> shares_;
};

/// One or two tails of few phases, and a reward that is not negative.
EndlessReward draw_model(Model& model, int most_phases = 4) {
  const auto any = [](Vertex count) { return static_cast<Vertex>(draw(0, static_cast<int>(count) - 1)); };
  const Vertex states = 1 + any(4);
  EndlessReward reward;
  for (Vertex state = 0; state < states; ++state) {
    Sparse<Function> edges{{any(states), draw(1, 3)}};
    if (state + 1 < states) edges.emplace_back(state + 1, draw(1, 3));
    model.add_state(edges);
    reward.core.emplace_back(state, draw(0, 1));
  }
  const int tails = draw(0, 3) == 0 ? 2 : 1;
  for (int i = 0; i < tails; ++i) {
    Tail& tail = model.chain.tails.emplace_back();
    tail.phases = 1 + any(tails == 1 ? most_phases : 2);
    reward.tails.emplace_back();
    for (Vertex phase = 0; phase < tail.phases; ++phase) {
      tail.below.push_back(any(states));
      for (int moves = draw(0, 4); moves > 0; --moves) {
        const int step = draw(-1, 1);
        tail.moves.push_back(
            {phase, any(tail.phases), static_cast<std::int8_t>(step), draw(1, step < 0 ? 7 : 4)});
      }
      if (draw(0, 7) == 0) tail.jumps.push_back({phase, any(states), draw(1, 2)});
      if (phase == 0 || draw(0, 2) == 0) tail.entries.push_back({phase, any(states), draw(1, 3)});
      reward.tails.back().push_back(draw(0, 1) * model.n.pow(draw(0, 2)));
    }
  }
  return reward;
}

/// `estimate` is of the truncation to so many levels. It must have settled, or else keep growing with them.
void require_limit(const std::function<ClosedForm()>& exact, const std::function<double(Vertex)>& estimate,
                   const char* what) {
  double value = 0;
  try {
    value = value_at(exact());
  } catch (const NoValue& none) {
    // Only a counter that is caught between two levels has no method here.
    require(std::string(none.what()).find("among a few values") != std::string::npos, none.what());
    discard_unless(false);
  }
  const double rough = estimate(60);
  const double fine = estimate(120);
  const bool agrees = std::isinf(value)
                          ? fine > 1e9 || (fine > rough && fine - rough > 0.9 * (rough - estimate(30)))
                          : std::abs(value - fine) <= 1e-7 * (1 + value) + 20 * std::abs(fine - rough);
  require(agrees, fmt::format("{} is {}, but the truncations have {} and {}", what, value, rough, fine));
}

constexpr double kTinyLeak = 1e-40;

TEST(ExactTails, AFormulaByCasesHasTheValuesOfItsNumbers) {
  check_property(
      [] {
        Model model({"p"});
        const EndlessReward reward = draw_model(model, 2);
        for (Tail& tail : model.chain.tails) {
          for (Tail::Move& move : tail.moves) move.weight = draw(0, 2) == 0 ? model.x[0] : draw(1, 2);
        }
        const Kind kind =
            std::array{Kind::ForEver, Kind::Reach, Kind::Moment, Kind::Total, Kind::Transform}[draw(0, 4)];
        if (kind != Kind::ForEver) model.stop_in(model.chain.core.size() - 1);
        const EndlessQuestion question{kind, reward, static_cast<std::uint64_t>(draw(1, 2)), 1};
        const auto ask = [&] { return std::array{model.answer(question), stability(model.problem())}; };
        std::array<ClosedForm, 2> formulas;
        try {
          formulas = ask();
        } catch (const NoValue&) {
          discard_unless(false);
        }
        const EndlessChain open = model.chain;
        for (const Rational& p : {Rational(1, 2), Rational(1), Rational(2), Rational(3), Rational(29, 7)}) {
          model.chain = open;
          for (Tail& tail : model.chain.tails) {
            for (Tail::Move& move : tail.moves) move.weight = RationalPoint({p})(move.weight);
          }
          const std::array<ClosedForm, 2> numbers = ask();
          for (std::size_t i = 0; i < numbers.size(); ++i) {
            const double claim = value_at(formulas[i], {p});
            const double value = value_at(numbers[i], {p});
            require(claim == value || std::abs(claim - value) < 1e-9 * value,
                    fmt::format("at {} the formula has {}, and not {}", p.to_string(), claim, value));
          }
        }
      },
      60);
}

TEST(ExactTails, TheLongRunIsThatOfLongTruncations) {
  check_property(
      [] {
        Model model;
        const EndlessReward reward = draw_model(model);
        const auto mean_by = [&](const std::function<Truncation::Values(const Truncation&)>& gain) {
          return [&model, gain](Vertex levels) {
            const Truncation cut(model, levels, 1e-13, true);
            return 1e-13 * cut.totals(gain(cut))[0];
          };
        };
        const auto mean = mean_by([&](const Truncation& cut) { return cut.reward(reward); });
        EndlessReward height;
        for (const Tail& tail : model.chain.tails) height.tails.emplace_back(tail.phases, model.n);
        bool is_stable = false;
        require_limit(
            [&] {
              is_stable = stability(model.problem()) == 1;
              return is_stable ? model.mean(height) : closed::infinity(1);
            },
            mean_by([&](const Truncation& cut) { return cut.reward(height); }), "the mean level");
        if (!is_stable) return;
        require_limit([&] { return model.mean(reward); }, mean, "the mean");
        const auto level = static_cast<Vertex>(draw(1, 4));
        ClosedForm mass;
        try {
          mass = closed::at(model.mass(), std::int64_t{level}, wider(model.chain.field));
        } catch (const NoValue&) {
          return;
        }
        require_limit([&] { return mass; }, mean_by([&](const Truncation& cut) {
                        Truncation::Values gain(cut.place(0, level, 0) + 1);
                        gain.back() = 1;
                        return gain;
                      }),
                      "a mass");
      },
      100);
}

TEST(ExactTails, TotalsAreThoseOfLongTruncations) {
  check_property(
      [] {
        Model model;
        const EndlessReward reward = draw_model(model);
        const auto total = [&](double leak) {
          return [&, leak](Vertex levels) {
            const Truncation cut(model, levels, leak, false);
            return cut.totals(cut.reward(reward))[0];
          };
        };
        require_limit(
            [&] {
              return model.answer({Kind::ForEver, reward});
            },
            total(kTinyLeak), "the total for ever");
        if (draw(0, 3) == 0)
          require_limit(
              [&] {
                return model.answer({Kind::Discounted, reward, 1, 1});
              },
              total(1), "the discounted sum");

        model.stop_in(model.chain.core.size() - 1);
        if (draw(0, 3) == 0) model.phase_marks[0].back() = draw(0, 2) == 0 ? Mark::Barred : Mark::Goal;
        ClosedForm reach;
        require_limit(
            [&] { return reach = model.answer({Kind::Reach}); },
            [&](Vertex levels) { return Truncation(model, levels, kTinyLeak, false).totals({}, 1)[0]; },
            "the chance");
        if (reach != 1)
          return require(model.answer({Kind::Moment}) == closed::infinity(1), "it may never stop");
        require_limit([&] { return model.answer({Kind::Total, reward}); }, total(kTinyLeak), "the total");
        const int order = draw(1, 3);
        require_limit(
            [&] {
              return model.answer({Kind::Moment, {}, static_cast<std::uint64_t>(order)});
            },
            [&](Vertex levels) {
              const Truncation cut(model, levels, kTinyLeak, false);
              Truncation::Values moment(cut.reward({}).size(), 1);
              for (int k = 1; k <= order; ++k) moment = cut.totals(moment);
              return moment[0] * std::tgamma(order + 1);
            },
            "a moment");
      },
      100);
}

}  // namespace
}  // namespace mkc::exact_tails
