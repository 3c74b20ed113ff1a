#include "runtime/markov/hitting.h"

#include <algorithm>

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

/// The gains whose totals are the moments of the time T. In continuous time, that for T^k is k E[T^(k-1)]. In
/// discrete time it is the mean of (1 + T)^k - T^k after one step, which has no negative term.
template <class Number>
class Moments {
 public:
  Moments(const Problem& problem, Region<Number>& region) : problem_(problem), region_(region) {}

  Sparse<Number> gain(std::uint64_t order) {
    while (lower_.size() + 1 < order)
      lower_.push_back(region_.totals_everywhere(next_gain(lower_.size() + 1)));
    return next_gain(order);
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
      const Number factor = number_of<Number>(binomial);
      for (Vertex v = 0; v < states.size(); ++v) terms[v].push_back(factor * lower_[j - 1][v]);
    }
    std::vector<Number> later;
    for (const std::vector<Number>& own : terms) later.push_back(sum(own));
    Sparse<Number> gain;
    for (Vertex v = 0; v < states.size(); ++v) {
      std::vector<Number> parts{is_discrete || order == 1 ? number_of<Number>(1) : later[v]};
      for (const auto [to, weight] : problem_.chain.edges(states[v])) {
        if (is_discrete && order > 1 && region_.vertex_of(to) != kNoVertex)
          parts.push_back(region_.weight(weight) * later[region_.vertex_of(to)]);
      }
      gain.emplace_back(v, sum(parts));
    }
    return gain;
  }

  const Problem& problem_;
  Region<Number>& region_;
  std::vector<std::vector<Number>> lower_;  ///< The moments from 1 up, from each vertex.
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
std::vector<Number> reach_chances(const Problem& problem, std::span<const Prospect> prospect) {
  Region<Number> region(problem, [&](Vertex state) { return prospect[state] == Prospect::Maybe; });
  Sparse<Number> gain;
  for (const Vertex from : region.states()) {
    std::vector<Number> parts;
    for (const auto [to, weight] : problem.chain.edges(from)) {
      if (prospect[to] == Prospect::Surely) parts.push_back(region.weight(weight));
    }
    if (!parts.empty()) gain.emplace_back(region.vertex_of(from), sum(parts));
  }
  Table<Number> table = region.totals({&gain, 1});
  std::vector<Number> chances;
  for (std::size_t i = 0; i < table.size(); ++i)
    chances.push_back(prospect[problem.starts[i]] == Prospect::Surely ? number_of<Number>(1) : table[i][0]);
  return chances;
}

template <class Number>
Table<Number> totals_until(const Problem& problem, std::span<const Prospect> prospect,
                           std::span<const Sparse<Number>> rewards, std::span<const std::uint64_t> moments) {
  Region<Number> region(problem, [&](Vertex state) {
    return prospect[state] == Prospect::Surely && problem.marks[state] == Mark::Open;
  });
  std::vector<Sparse<Number>> gains;
  for (const Sparse<Number>& reward : rewards) {
    Sparse<Number>& gain = gains.emplace_back();
    for (const auto& [state, value] : reward) {
      if (region.vertex_of(state) != kNoVertex) gain.emplace_back(region.vertex_of(state), value);
    }
  }
  Moments<Number> of_time(problem, region);
  for (const std::uint64_t order : moments) gains.push_back(of_time.gain(order));
  return region.totals(gains);
}

template std::vector<RationalFunction> reach_chances(const Problem&, std::span<const Prospect>);
template std::vector<WideFloat> reach_chances(const Problem&, std::span<const Prospect>);
template Table<RationalFunction> totals_until(const Problem&, std::span<const Prospect>,
                                              std::span<const Sparse<RationalFunction>>,
                                              std::span<const std::uint64_t>);
template Table<WideFloat> totals_until(const Problem&, std::span<const Prospect>,
                                       std::span<const Sparse<WideFloat>>, std::span<const std::uint64_t>);

}  // namespace mkc
