// The questions in floats, each on the finite chain that is left when the stays in the tails are cut out.

#include <algorithm>
#include <bit>

#include "runtime/endless/questions.h"
#include "runtime/endless/rounded_core.h"
#include "runtime/support/ensure.h"

namespace mkc {
namespace {

/// Runs `work` on that chain, with more bits until the tails are sharp enough, and what cancels is too.
template <class Work>
auto with_enough_bits(const EndlessProblem& problem, const Rational& leak, Precision precision,
                      const Work& work) {
  constexpr std::int64_t kSpareBits = 52;
  // What is 0 by cancelling never gets sharp.
  int spare_tries = 2;
  Precision inner{precision.bits + 3};
  for (std::int64_t bits = inner.working_bits() + kSpareBits;; bits *= 2) {
    problem.budget.spend(Limit::Work, work_units(1e3 * ball_cost(bits)),
                         "the endless part needed ever more digits");
    try {
      RoundedCore core(problem, leak, inner, bits);
      auto result = work(core);
      const bool cancels = core.bits_after_cancelling() < precision.bits + 1;
      if ((core.is_sharp() && !cancels) || spare_tries-- == 0) return result;
      if (cancels) inner.bits *= 2;
    } catch (const TooFewBits&) {
      continue;
    }
  }
}

/// 1 less `reward`, if that is a number that is nowhere negative.
std::optional<EndlessReward> complement_of(const EndlessChain& chain, const EndlessReward& reward) {
  EndlessReward rest = reward_of_time(chain);
  bool is_positive = true;
  const auto take = [&](RationalFunction& from, const RationalFunction& value) {
    from = from - value;
    is_positive = is_positive && from.is_number() && from.coefficient().sign() >= 0;
  };
  for (const auto& [state, value] : reward.core) take(rest.core[state].second, value);
  for (std::size_t t = 0; t < reward.tails.size(); ++t) {
    for (std::size_t i = 0; i < reward.tails[t].size(); ++i) take(rest.tails[t][i], reward.tails[t][i]);
  }
  if (!is_positive) return std::nullopt;
  return rest;
}

/// With steps that take exponential times, T^k has the mean of T (T + 1) ... (T + k - 1) in whole steps.
/// Stirling's numbers undo that, and cancel about k log k bits.
FloatOrInfinite rounded_moment(const EndlessProblem& problem, std::uint64_t order) {
  if (order == 0) return {Ball(1)};
  const bool is_discrete = problem.chain.time == Time::Discrete;
  Precision precision = problem.precision;
  if (is_discrete)
    precision.bits += static_cast<double>(order - 1) * static_cast<double>(std::bit_width(order));
  problem.budget.foresee(std::pow(static_cast<double>(order), 2) * ball_cost(precision.working_bits()),
                         [] { return std::string("the order of the moment is too high"); });
  return with_enough_bits(problem, 0, precision, [&](RoundedCore& core) -> FloatOrInfinite {
    if (!core.is_certain()) return {{}, 1};
    FloatOrInfinite mean = core.total(reward_of_time(problem.chain));
    if (order == 1 || !mean.ball) return mean;
    const std::vector<Ball> moments = core.moments(order);
    // The factor of each moment: k! times a Stirling number, with its sign.
    std::vector<Rational> factors{1};
    for (std::int64_t n = 1; std::cmp_less_equal(n, order); ++n) {
      factors.emplace_back();
      for (std::int64_t k = n; k >= 0; --k)
        factors[k] = k == 0 ? 0 : (factors[k - 1] - (is_discrete ? factors[k] : 0)) * k;
    }
    Ball value;
    for (std::size_t k = 1; k <= order; ++k)
      value.add_product(Ball(factors[k], precision.working_bits()), moments[k - 1]);
    return {value};
  });
}

/// A transform is a chance, and a discounted reward a total, for the walk that is killed at some rate.
FloatOrInfinite rounded_with_killing(const EndlessProblem& problem, const EndlessQuestion& question) {
  const bool is_discrete = problem.chain.time == Time::Discrete;
  const Rational& point = number_in(question.point);
  if (is_discrete && point.is_zero()) {
    if (question.kind == EndlessQuestion::Kind::Transform)
      return {Ball(!problem.marks.empty() && problem.marks[problem.start] == Mark::Goal ? 1 : 0)};
    return {problem.precision.ball(
        number_in(dense(question.reward.core, problem.chain.core.size())[problem.start]))};
  }
  if (point.sign() < 0 || (is_discrete && point > 1)) {
    throw NoValue(is_discrete
                      ? "in floats, a chain with no bound needs a first argument from 0 to 1"
                      : "in floats, a chain with no bound needs a first argument that is not negative",
                  "leave out --float");
  }
  return with_enough_bits(problem, is_discrete ? 1 / point - 1 : point, problem.precision,
                          [&](RoundedCore& core) -> FloatOrInfinite {
                            if (question.kind == EndlessQuestion::Kind::Transform) return {core.reach()};
                            FloatOrInfinite found = core.total(question.reward);
                            if (found.ball && is_discrete)
                              found.ball = *found.ball * problem.precision.ball(1 / point);
                            return found;
                          });
}

std::vector<Ball> means_without_frozen(const EndlessProblem& problem,
                                       std::span<const EndlessReward> rewards) {
  return with_enough_bits(problem, 0, problem.precision, [&](RoundedCore& core) {
    std::vector<Ball> means = core.long_run(rewards);
    for (std::size_t j = 0; j < means.size(); ++j) {
      // A mean near 1 is known best from that of 1 less the reward.
      constexpr double kNear = 1e-3;
      if (means[j].is_exact() || std::abs(means[j].to_double() - 1) > kNear) continue;
      const std::optional<EndlessReward> rest = complement_of(problem.chain, rewards[j]);
      if (!rest) continue;
      const Ball other = one_less(core.long_run({&*rest, 1})[0]);
      if (other.accurate_bits() > means[j].accurate_bits()) means[j] = other;
    }
    return means;
  });
}

/// A closed class of phases that never changes the level holds the walk for good. Each of its phases is made
/// to jump to the state `rest` at the rate 1, and to earn in `finals` what each reward then comes to in the
/// long run. False if the tail has no such class.
bool thaw_tail(const EndlessProblem& problem, std::size_t index, Tail& tail, Vertex rest,
               std::span<const EndlessReward> rewards, std::vector<EndlessReward>& finals) {
  std::vector<bool> may_leave(tail.phases);
  for (const Tail::Link& jump : tail.jumps) may_leave[jump.phase] = true;
  WeightedGraph phases;
  std::vector<std::vector<WeightedGraph::Edge>> edges(tail.phases);
  for (const Tail::Move& move : tail.moves) {
    if (move.step != 0) may_leave[move.from] = true;
    if (move.from != move.to)
      edges[move.from].push_back({move.to, phases.weights().intern(number_in(move.weight))});
  }
  for (std::vector<WeightedGraph::Edge>& row : edges) phases.add_vertex(row);
  for (EndlessReward& reward : finals) reward.tails.emplace_back(tail.phases);
  const Components classes(phases);
  bool is_found = false;
  for (const std::uint32_t own : classes.closed()) {
    const std::span<const Vertex> members = classes.members(own);
    if (std::ranges::any_of(members, [&](Vertex phase) -> bool { return may_leave[phase]; })) continue;
    is_found = true;
    std::erase_if(tail.moves, [&](const Tail::Move& move) { return classes.of(move.from) == own; });
    for (const Vertex phase : members) tail.jumps.push_back({phase, rest, 1});
    const std::vector<RationalFunction> masses =
        members.size() == 1
            ? std::vector<RationalFunction>{1}
            : stationary_masses<RationalFunction>(phases.restricted_to(members), {}, problem.budget);
    for (std::size_t j = 0; j < rewards.size(); ++j) {
      if (index >= rewards[j].tails.size() || rewards[j].tails[index].empty()) continue;
      RationalFunction mean;
      for (std::size_t i = 0; i < members.size(); ++i)
        mean = mean + masses[i] * rewards[j].tails[index][members[i]];
      mean = mean / sum(masses);
      for (const Vertex phase : members) finals[j].tails[index][phase] = mean;
    }
  }
  return is_found;
}

}  // namespace

std::vector<Ball> rounded_long_run(const EndlessProblem& problem, std::span<const EndlessReward> rewards) {
  EndlessChain chain{problem.chain.field, problem.chain.time, {}, problem.chain.tails};
  std::vector<EndlessReward> finals(rewards.size());
  bool may_freeze = false;
  for (std::size_t t = 0; t < chain.tails.size(); ++t)
    may_freeze =
        thaw_tail(problem, t, chain.tails[t], problem.chain.core.size(), rewards, finals) || may_freeze;
  if (!may_freeze) return means_without_frozen(problem, rewards);
  chain.core = problem.chain.core;
  std::vector<WeightedGraph::Edge> none;
  chain.core.add_vertex(none);
  const EndlessProblem thawed{chain,         {}, {}, problem.start, problem.precision, problem.domain,
                              problem.budget};
  std::vector<Ball> means = means_without_frozen(thawed, rewards);
  for (std::size_t j = 0; j < means.size(); ++j) {
    const FloatOrInfinite frozen =
        rounded_answer(thawed, {EndlessQuestion::Kind::ForEver, std::move(finals[j])});
    ensure(frozen.ball.has_value(), "a walk freezes only once");
    means[j] += *frozen.ball;
  }
  return means;
}

FloatOrInfinite rounded_answer(const EndlessProblem& problem, const EndlessQuestion& question) {
  using Kind = EndlessQuestion::Kind;
  if (question.kind == Kind::Moment) return rounded_moment(problem, question.order);
  if (question.kind == Kind::Transform || question.kind == Kind::Discounted)
    return rounded_with_killing(problem, question);
  return with_enough_bits(problem, 0, problem.precision, [&](RoundedCore& core) -> FloatOrInfinite {
    if (question.kind == Kind::Reach) return {core.reach()};
    if (question.kind == Kind::Total && !core.is_certain()) return {{}, 1};
    return core.total(question.reward);
  });
}

}  // namespace mkc
