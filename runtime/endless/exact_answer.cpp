// The exact questions on an endless walk that assume nothing. The graph and the drifts settle what is certain
// and what is infinite, and only the rest is solved.

#include <algorithm>

#include "runtime/endless/hypergeometric.h"
#include "runtime/endless/questions.h"
#include "runtime/endless/watched_walk.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"

namespace mkc::tails {
namespace {

bool surely_arrives(WatchedWalk& walk) {
  return walk.ends().size() == 1 && walk.ends()[0][0] == walk.goal();
}

ClosedForm chance_to_arrive(WatchedWalk& walk) {
  const Vertex start = walk.known().problem.start;
  const std::vector<bool> hopeful = walk.hopeful();
  if (!hopeful[start]) return 0;
  return surely_arrives(walk) ? 1 : walk.visits(start, hopeful)[0][walk.goal()].closed();
}

std::set<int> infinities_in_tails(WatchedWalk& walk, const Earnings& earnings) {
  std::set<int> signs;
  for (std::size_t i = 0; i < earnings.tails.size(); ++i)
    signs.merge(walk.sides()[i].excursions->infinities(earnings.tails[i]));
  return signs;
}

bool has_one_sign(const std::set<int>& signs) {
  return signs.size() == 1 && !signs.contains(0);
}

NoValue both_signs() {
  return NoValue("this total does not converge absolutely, and its terms have both signs",
                 "ask for its positive and its negative part");
}

/// It must be finite, and nothing may be earned in an end.
ClosedForm finite_total(WatchedWalk& walk, const Earnings& earnings) {
  std::vector<bool> goes_on(walk.size(), true);
  for (const std::vector<Vertex>& end : walk.ends()) {
    for (const Vertex vertex : end) goes_on[vertex] = false;
  }
  Exacts visits = walk.visits(walk.known().problem.start, goes_on)[0];
  for (Vertex vertex = 0; vertex < walk.size(); ++vertex) {
    if (!goes_on[vertex]) visits[vertex] = 0;
  }
  return walk.earned(visits, {&earnings, 1})[0].closed();
}

ClosedForm total_until_goal(WatchedWalk& walk, const Earnings& earnings) {
  if (!surely_arrives(walk)) return closed::infinity(1);
  const std::set<int> signs = infinities_in_tails(walk, earnings);
  if (signs.empty()) return finite_total(walk, earnings);
  if (!has_one_sign(signs)) throw both_signs();
  return closed::infinity(*signs.begin());
}

// Read as rates, probabilities give each step an exponential time. The k-th moment of that time is the mean
// of T (T + 1) ... (T + k - 1), and Stirling's numbers turn those into powers.
ClosedForm moment_of_time(WatchedWalk& walk, std::uint64_t order) {
  if (order == 0) return 1;
  if (order == 1) return total_until_goal(walk, walk.time());
  if (!surely_arrives(walk) || !walk.has_drifts_up_to(-1)) return closed::infinity(1);
  const EndlessProblem& problem = walk.known().problem;
  const auto size = static_cast<double>(order);
  problem.budget.spend(Limit::Work, work_units(size * (size * size * 100 + walk.size() * 100.0)),
                       "the moments of a time were being found");
  const std::vector<Exacts> series = walk.visits(problem.start, std::vector(walk.size(), true), false, order);
  // The factor of each term of the series.
  std::vector<Rational> factors{1};
  for (std::uint64_t power = 1; power <= order; ++power) {
    factors.emplace_back(0);
    for (auto k = static_cast<std::int64_t>(power); k >= 0; --k) {
      const Rational kept = problem.chain.time == Time::Discrete ? factors[k] : 0;
      factors[k] = k == 0 ? 0 : (factors[k - 1] - kept) * k;
    }
  }
  Exact moment;
  for (std::size_t k = 0; k <= order; ++k) moment += series[k][walk.goal()] * RationalFunction(factors[k]);
  return moment.closed();
}

/// The signs of what is earned again and again, in the states where the walk can end.
class RecurrentSigns {
 public:
  RecurrentSigns(WatchedWalk& walk, const EndlessReward& reward)
      : walk_(walk), reward_(reward), wide_(wider(walk.known().field())) {}

  std::set<int> find() {
    std::vector<bool> is_recurrent(walk_.size());
    for (const std::vector<Vertex>& end : walk_.ends()) {
      for (const Vertex vertex : end) is_recurrent[vertex] = true;
    }
    for (const auto& [state, value] : walk_.running(reward_).core.running) {
      if (is_recurrent[state]) add(value);
    }
    for (std::size_t i = 0; i < walk_.sides().size(); ++i) {
      WatchedWalk::Side& side = walk_.sides()[i];
      for (Vertex entry = 0; entry < side.tail.size(); ++entry) {
        if (walk_.is_node(side.first + entry)) add_trip(i, entry, is_recurrent[side.first + entry]);
      }
    }
    return signs_;
  }

 private:
  void add(const RationalFunction& value) {
    if (const int sign = walk_.known().sign(value); sign != 0) signs_.insert(sign);
  }

  void add_trip(std::size_t i, Vertex entry, bool is_recurrent) {
    OpenTail& tail = walk_.sides()[i].tail;
    // The rewards that recur once the walk has been in `phase`.
    const auto recurring = [&](Vertex phase) {
      std::vector<RationalFunction> values;
      if (is_recurrent) values.push_back(reward_in(reward_, i, phase, wide_));
      for (const OpenTail::Class& frozen : tail.frozen) {
        if (!std::ranges::binary_search(frozen.phases, phase)) continue;
        for (const Vertex own : frozen.phases) values.push_back(reward_in(reward_, i, own, wide_));
      }
      return values;
    };
    for (const auto& [phase, level] : tail.low_states(entry)) {
      for (const RationalFunction& value : recurring(phase)) add(on_level(value, level, wide_));
    }
    for (Vertex phase = 0; phase < tail.size(); ++phase) {
      if (!tail.trip(entry).is_high[phase]) continue;
      // If the coefficients about level 1 have one sign, all the values have it.
      for (const RationalFunction& value : recurring(phase)) {
        for (const RationalFunction& coefficient : coefficients_of(shifted(value, 1, wide_), wide_))
          add(coefficient);
      }
    }
  }

  WatchedWalk& walk_;
  const EndlessReward& reward_;
  FieldPointer wide_;
  std::set<int> signs_;
};

ClosedForm total_for_ever(WatchedWalk& walk) {
  const Case& known = walk.known();
  const Earnings earnings = walk.running(known.rewards[0]);
  std::set<int> signs = RecurrentSigns(walk, known.rewards[0]).find();
  signs.merge(infinities_in_tails(walk, earnings));
  if (signs.empty()) return finite_total(walk, earnings);
  if (has_one_sign(signs)) return closed::infinity(*signs.begin());
  if (!walk.has_drifts_up_to(-1)) throw both_signs();
  const ClosedForm mean = long_run_means(walk)[0];
  const int sign = mean.is_rational()                 ? known.sign(mean.rational())
                   : closed::infinite_sign(mean) != 0 ? closed::infinite_sign(mean)
                                                      : sign_of(mean, known.problem.domain);
  if (sign == 0) throw both_signs();
  return closed::infinity(sign);
}

ClosedForm answer_in(const Case& known, const EndlessQuestion& question, const RationalFunction& leak) {
  using Kind = EndlessQuestion::Kind;
  WatchedWalk walk(known, leak);
  switch (question.kind) {
    case Kind::Reach:
    case Kind::Transform: return chance_to_arrive(walk);
    case Kind::Moment: return moment_of_time(walk, question.order);
    case Kind::Total: return total_until_goal(walk, walk.running(known.rewards[0]));
    default:
      return leak.is_zero() ? total_for_ever(walk) : finite_total(walk, walk.running(known.rewards[0]));
  }
}

/// What a discount of 0 leaves.
ClosedForm at_the_start(const EndlessProblem& problem, const EndlessQuestion& question) {
  if (question.kind == EndlessQuestion::Kind::Transform)
    return !problem.marks.empty() && problem.marks[problem.start] == Mark::Goal ? 1 : 0;
  return dense(question.reward.core, problem.chain.core.size())[problem.start];
}

}  // namespace
}  // namespace mkc::tails

namespace mkc {

// A discount is a rate at which the walk is killed. With a parameter, the formula is found where that rate is
// positive, and it is analytic wherever the sum converges.
ClosedForm exact_answer(const EndlessProblem& problem, const EndlessQuestion& question) {
  using Kind = EndlessQuestion::Kind;
  const FieldPointer& field = problem.chain.field;
  const bool has_point = question.kind == Kind::Transform || question.kind == Kind::Discounted;
  const bool is_discrete = problem.chain.time == Time::Discrete;
  const RationalFunction point = has_point ? moved(question.point, field) : is_discrete ? 1 : 0;
  if (is_discrete && point.is_zero()) return tails::at_the_start(problem, question).in(field);
  const RationalFunction leak = is_discrete ? 1 / point - 1 : point;
  std::optional<Domain> narrowed;
  if (!leak.is_zero()) {
    const bool is_negative = is_discrete && problem.domain.sign(point) < 0;
    narrowed = problem.domain.narrowed(!is_discrete  ? std::vector{point}
                                       : is_negative ? std::vector{1 + point}
                                                     : std::vector{point, 1 - point});
    if (tails::has_no_point(*narrowed, field)) {
      throw NoValue(is_discrete
                        ? "on a chain with no bound, the first argument must be above -1 and at most 1"
                        : "on a chain with no bound, the first argument must not be negative",
                    "with a parameter in its place, the formula holds wherever it converges");
    }
  }
  const EndlessProblem within{problem.chain, problem.marks,     problem.phase_marks,
                              problem.start, problem.precision, narrowed ? *narrowed : problem.domain,
                              problem.budget};
  return tails::by_cases(within, {&question.reward, 1}, [&](const tails::Case& known) {
    ClosedForm value = tails::answer_in(known, question, leak);
    if (question.kind == Kind::Discounted && is_discrete) value = value / point;
    return std::vector{simplified(value.in(field), known.problem.domain)};
  })[0];
}

}  // namespace mkc
