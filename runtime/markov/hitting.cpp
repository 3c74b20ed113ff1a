#include "runtime/markov/hitting.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/markov/complements.h"
#include "runtime/markov/region.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Gives the prospect `to` to each Open state with the prospect `from` that leads to one of `stack`.
void spread(const WeightedGraph& reversed, std::span<const Mark> marks, std::vector<Vertex> stack,
            Prospect from, Prospect to, std::vector<Prospect>& prospect) {
  while (!stack.empty()) {
    const Vertex state = stack.back();
    stack.pop_back();
    for (const Vertex before : reversed.successors(state)) {
      if (marks[before] != Mark::Open || prospect[before] != from) continue;
      prospect[before] = to;
      stack.push_back(before);
    }
  }
}

std::vector<Vertex> states_with(Prospect wanted, std::span<const Prospect> prospect) {
  std::vector<Vertex> states;
  for (Vertex state = 0; state < prospect.size(); ++state) {
    if (prospect[state] == wanted) states.push_back(state);
  }
  return states;
}

void record_region(const Problem& problem, std::size_t size) {
  problem.budget.plan().record(Method::Graph, problem.chain.size(), [&] {
    return fmt::format(
        "Set aside the states that the graph alone settles, or that no start reaches: {} of {} remain.",
        grouped(size), grouped(problem.chain.size()));
  });
}

/// The gains whose totals are the moments of the time T. In continuous time, that for T^k is k E[T^(k-1)]. In
/// discrete time it is the mean of (1 + T)^k - T^k after one step, which has no negative term.
template <class Number>
class Moments {
 public:
  Moments(const Problem& problem, Region<Number>& region) : problem_(problem), region_(region) {}

  Payoff<Number> payoff(std::uint64_t order, const Sparse<Number>& chances) {
    if (chances_.empty()) chances_ = dense(chances, problem_.chain.size());
    while (lower_.size() + 1 < order) {
      const Payoff<Number> next{next_gain(lower_.size() + 1)};
      std::vector<Number> moment;
      for (std::vector<Number>& row : region_.values({&next, 1}, region_.states()))
        moment.push_back(std::move(row[0]));
      lower_.push_back(std::move(moment));
    }
    return {next_gain(order)};
  }

 private:
  Sparse<Number> next_gain(std::uint64_t order) {
    const std::vector<Vertex>& states = region_.states();
    problem_.budget.spend(Limit::Work, (100 + order) * order * (states.size() + 10),
                          [&] { return "the moments had reached the order " + grouped(order); });
    const bool is_discrete = problem_.time == Time::Discrete;
    std::vector<std::vector<Number>> terms(states.size());
    Rational binomial = 1;
    for (std::uint64_t j = 1; j < order; ++j) {
      binomial = binomial * static_cast<std::int64_t>(order - j + 1) / static_cast<std::int64_t>(j);
      if (!is_discrete && j + 1 < order) continue;
      const Number factor = problem_.precision.number<Number>(binomial);
      for (Vertex v = 0; v < states.size(); ++v) terms[v].push_back(factor * lower_[j - 1][v]);
    }
    std::vector<Number> later;
    for (const std::vector<Number>& own : terms) later.push_back(sum(own));
    Sparse<Number> gain;
    for (Vertex v = 0; v < states.size(); ++v) {
      std::vector<Number> parts{is_discrete || order == 1 ? chances_[states[v]] : later[v]};
      for (const auto [to, weight] : problem_.chain.edges(states[v])) {
        if (is_discrete && order > 1 && region_.place_of(to) != kNoVertex)
          parts.push_back(region_.weight(weight) * later[region_.place_of(to)]);
      }
      gain.emplace_back(states[v], sum(parts));
    }
    return gain;
  }

  const Problem& problem_;
  Region<Number>& region_;
  std::vector<Number> chances_;
  std::vector<std::vector<Number>> lower_;  ///< The moments from 1 up, by the places of the region.
};

}  // namespace

std::vector<Prospect> prospects(const WeightedGraph& chain, std::span<const Mark> marks) {
  const WeightedGraph reversed = chain.reversed();
  std::vector<Prospect> prospect;
  for (const Mark mark : marks) prospect.push_back(mark == Mark::Goal ? Prospect::Surely : Prospect::Never);
  spread(reversed, marks, states_with(Prospect::Surely, prospect), Prospect::Never, Prospect::Surely,
         prospect);
  spread(reversed, marks, states_with(Prospect::Never, prospect), Prospect::Surely, Prospect::Maybe,
         prospect);
  return prospect;
}

template <class Number>
Table<Number> reach_chances(const Problem& problem, std::span<const Prospect> prospect) {
  Region<Number> region(problem, [&](Vertex state) { return prospect[state] == Prospect::Maybe; });
  record_region(problem, region.states().size());
  Payoff<Number> arrival;
  const Number one = problem.precision.number<Number>(1);
  for (const Vertex state : region.exits()) {
    if (prospect[state] == Prospect::Surely) arrival.final.emplace_back(state, one);
  }
  Table<Number> table = region.values({&arrival, 1}, problem.starts);
  if constexpr (!kIsExact<Number>) {
    sharpen_near_one(table, {&arrival.final, 1}, region.exits(), problem.precision, problem.budget,
                     [&](std::span<const Sparse<Ball>> misses, auto /*origins*/) {
                       const Payoff<Ball> miss{{}, misses[0]};
                       return region.values({&miss, 1}, problem.starts);
                     });
  }
  return table;
}

template <class Number>
Table<Number> means_at_goal(const Problem& problem, std::span<const Prospect> prospect,
                            std::span<const Sparse<Number>> values) {
  Region<Number> region(problem, [&](Vertex state) {
    return prospect[state] != Prospect::Never && problem.marks[state] == Mark::Open;
  });
  std::vector<Payoff<Number>> payoffs;
  for (const Sparse<Number>& own : values) payoffs.push_back({{}, own});
  return region.values(payoffs, problem.starts);
}

template <class Number>
Table<Number> totals_until(const Problem& problem, std::span<const Prospect> prospect,
                           std::vector<Total<Number>> totals) {
  Region<Number> region(problem, [&](Vertex state) {
    return prospect[state] == Prospect::Surely && problem.marks[state] == Mark::Open;
  });
  record_region(problem, region.states().size());
  std::vector<Payoff<Number>> payoffs;
  Moments<Number> of_time(problem, region);
  for (auto& [reward, moment] : totals)
    payoffs.push_back(moment > 1 ? of_time.payoff(moment, reward) : Payoff<Number>{std::move(reward)});
  return region.values(payoffs, problem.starts);
}

template Table<RationalFunction> reach_chances(const Problem&, std::span<const Prospect>);
template Table<Ball> reach_chances(const Problem&, std::span<const Prospect>);
template Table<RationalFunction> means_at_goal(const Problem&, std::span<const Prospect>,
                                               std::span<const Sparse<RationalFunction>>);
template Table<Ball> means_at_goal(const Problem&, std::span<const Prospect>, std::span<const Sparse<Ball>>);
template Table<RationalFunction> totals_until(const Problem&, std::span<const Prospect>,
                                              std::vector<Total<RationalFunction>>);
template Table<Ball> totals_until(const Problem&, std::span<const Prospect>, std::vector<Total<Ball>>);

}  // namespace mkc
