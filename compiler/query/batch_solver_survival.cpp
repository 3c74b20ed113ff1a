// The part of the BatchSolver for the questions on how long a walk lasts: `quantile`, `quasi` and `decay`.

#include <algorithm>
#include <numeric>

#include "compiler/analysis/time_formula.h"
#include "compiler/query/batch_solver.h"
#include "runtime/expression/functions.h"
#include "runtime/markov/quantile.h"
#include "runtime/markov/quasi_stationary.h"
#include "runtime/markov/survival.h"
#include "runtime/markov/transient.h"

namespace mkc {
namespace {

/// Whether the walk can go round a cycle on its way to a Goal.
bool can_circle(const Problem& problem, std::span<const Prospect> prospect) {
  const Components components(stopped_chain(problem));
  std::vector<bool> is_seen(problem.chain.size());
  for (std::vector<Vertex> stack{problem.starts[0]}; !stack.empty();) {
    const Vertex state = stack.back();
    stack.pop_back();
    if (problem.marks[state] != Mark::Open || prospect[state] == Prospect::Never || is_seen[state]) continue;
    is_seen[state] = true;
    for (const Vertex to : problem.chain.successors(state)) {
      if (components.of(to) == components.of(state)) return true;
      stack.push_back(to);
    }
  }
  return false;
}

}  // namespace

template <class Number>
Table<ValueOrLaw> BatchSolver<Number>::quantiles() {
  Table<ValueOrLaw> table;
  for (const Vertex start : starts_) {
    std::vector<ValueOrLaw>& row = table.emplace_back();
    for (const Request* request : batch_.questions)
      row.push_back(
          {{batch_.timings("solve", [&] { return quantile_from(start, request->amount, request->range); })}});
  }
  return table;
}

template <class Number>
AnswerValue BatchSolver<Number>::quantile_from(Vertex start, const AnswerValue& level, Range range) {
  if (level.value.is_zero() || marks_[start] == Mark::Goal) return {};
  const Problem walk = problem_from({&start, 1});
  Sparse<Number> arrival = presence_in(states_marked(Mark::Goal));
  for (auto& [state, chance] : arrival)
    chance = conditioned_ ? chance * inverse_of_positive(chances_[start]) : chance;
  std::vector<Mark> ends = marks_;
  if (conditioned_) ends[conditioned_->lost()] = Mark::Goal;
  const std::vector<Prospect> prospect = prospects(graph(), marks_);
  if (prospect[start] == Prospect::Never) return AnswerValue::infinity();
  const AnswerValue reach = prospects(graph(), ends)[start] == Prospect::Surely
                                ? AnswerValue{1}
                                : AnswerValue::of(means_at_goal<Number>(walk, prospect, {&arrival, 1})[0][0]);
  const AnswerValue excess = sum(std::array{reach, level * AnswerValue{-1}});
  if (excess.ball && excess.ball->sign() == 0) {
    throw TooFewDigits(error("undefined", range,
                             "floats cannot tell this level from the chance that the condition ever holds",
                             "without --float they are compared exactly"));
  }
  if (excess.ball ? excess.ball->sign() < 0 : instance_.sign_of(excess.value) < 0)
    return AnswerValue::infinity();
  const bool is_discrete = chain_.time == Time::Discrete;
  if (!excess.ball && excess.value.is_zero() && (!is_discrete || can_circle(walk, prospect)))
    return AnswerValue::infinity();

  const bool is_numeric = graph().is_numeric() && level.number() != nullptr;
  if constexpr (kIsExact<Number>) {
    const bool is_exponential = states_marked(Mark::Open).size() == 1;
    if (!is_discrete && (!is_numeric || is_exponential)) {
      const ClosedForm time = instance_.simplified(time_to_level(walk, arrival, level.value, field()));
      return by_cases(instance_.decided(closed::compare(excess.value, 0, Kernel::kGreater)), {time},
                      AnswerValue::infinity());
    }
  }
  if (!is_numeric) {
    fail("depends-on-parameter", range,
         "a quantile needs a rational level, and in discrete time numbers for the parameters",
         "give them values with --at; `within(t, C)` is a formula");
  }
  const auto is_reached_exactly = [&](const Rational& step) {
    // That can only be asked once the walk is exact, too.
    std::vector<RationalFunction> chances(graph().size(), 1);
    if (conditioned_) {
      std::vector<Vertex> all(graph().size());
      std::iota(all.begin(), all.end(), 0);
      const Problem to_given{graph(), chain_.time, conditioned_->marks, all, {}, batch_.budget};
      const Table<RationalFunction> found =
          reach_chances<RationalFunction>(to_given, prospects(graph(), conditioned_->marks));
      for (const Vertex state : all) chances[state] = found[state][0];
    }
    Snapshot<RationalFunction> snapshot{step};
    for (const auto& [state, rounded] : arrival)
      snapshot.reward.emplace_back(state, chances[state] / chances[start]);
    return means_at(walk, {&snapshot, 1})[0][0].coefficient() >= *level.number();
  };
  Sparse<Ball> rounded;
  for (const auto& [state, chance] : arrival)
    rounded.emplace_back(state, AnswerValue::of(chance).as_ball(walk.precision.working_bits()));
  const Quantile found = quantile_of(walk, rounded, *level.number(), is_reached_exactly);
  return is_discrete ? AnswerValue{std::get<Rational>(found)} : AnswerValue::of(std::get<Ball>(found));
}

template <class Number>
Table<ValueOrLaw> BatchSolver<Number>::survivors() {
  const std::vector<Vertex> alive = states_marked(Mark::Open);
  const Columns columns = columns_in(alive);
  const bool is_decay = first_.question == Question::Decay;
  const bool is_discrete = chain_.time == Time::Discrete;
  std::vector<Mark> ends = marks_;
  if (conditioned_) ends[conditioned_->lost()] = Mark::Goal;
  const std::vector<Prospect> prospect = prospects(graph(), ends);
  std::vector<Sparse<Number>> rewards{presence_in(alive)};
  if (!is_decay) rewards.insert(rewards.end(), columns.rewards.begin(), columns.rewards.end());
  Table<AnswerValue> table;
  for (const Vertex start : starts_) {
    const Problem walk = problem_from({&start, 1});
    std::vector<AnswerValue>& row = table.emplace_back();
    if (is_decay && prospect[start] != Prospect::Surely) {
      row.push_back({stationary_eigenvalue(chain_.time)});
    } else if constexpr (kIsExact<Number>) {
      const FormulaAllowance allowance(batch_.budget);
      if (!is_decay) {
        for (const ClosedForm& mean :
             surviving_means(walk, alive, rewards, wider(field()), instance_.domain()))
          row.push_back({mean});
      } else if (const std::optional<ClosedForm> pole = leading_pole(walk, alive, wider(field()))) {
        row.push_back({instance_.simplified(is_discrete ? *pole : -*pole)});
      } else {
        row.push_back(is_discrete ? AnswerValue() : AnswerValue::infinity());
      }
    } else {
      const bool can_end = prospect[start] == Prospect::Surely && marks_[start] == Mark::Open;
      const std::optional<QuasiStationary> found =
          can_end ? quasi_stationary(walk, std::span(rewards).subspan(is_decay ? 1 : 0)) : std::nullopt;
      if (!found || (!is_decay && !found->means)) return exactly();
      if (is_decay) row.push_back(AnswerValue::of(found->decay));
      for (std::size_t j = 1; j < rewards.size(); ++j)
        row.push_back(AnswerValue::of(conditioned_
                                          ? (*found->means)[j] * inverse_of_positive((*found->means)[0])
                                          : (*found->means)[j]));
    }
  }
  return gathered(std::move(table), columns);
}

template Table<ValueOrLaw> BatchSolver<RationalFunction>::quantiles();
template Table<ValueOrLaw> BatchSolver<Ball>::quantiles();
template Table<ValueOrLaw> BatchSolver<RationalFunction>::survivors();
template Table<ValueOrLaw> BatchSolver<Ball>::survivors();

}  // namespace mkc
