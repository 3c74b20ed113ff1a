// Each closed class that a start reaches has one mean for each reward. From a state that may end in several,
// the mean is what the walk collects on first entering a state that can end in only one.

#include "runtime/markov/long_run.h"

#include <algorithm>
#include <map>

#include "runtime/markov/absorption.h"
#include "runtime/markov/reduction.h"
#include "runtime/markov/region.h"
#include "runtime/solver/balance.h"

namespace mkc {
namespace {

template <class Number>
std::vector<Number> means_in(const WeightedGraph& rates, std::vector<Sparse<Number>> rewards,
                             const Problem& problem) {
  const std::optional<Lumping> lumping = reduced(rates, rewards, problem.budget);
  if (lumping && Components(lumping->rates).count() > 1) throw Cancellation();
  return LinearSystem<Number>::means(lumping ? lumping->rates : rates, rewards, &problem.tolerance,
                                     problem.budget);
}

/// The means of the closed classes, each found when it is first needed.
template <class Number>
class ClassMeans {
 public:
  /// The number of a reward, and its mean. Those that are 0 throughout the class are left out.
  using Means = std::vector<std::pair<std::size_t, Number>>;

  ClassMeans(const Problem& problem, const Components& components, std::span<const Sparse<Number>> rewards)
      : problem_(problem), components_(components), closed_(components.closed()), means_(closed_.size()) {
    for (std::size_t i = 0; i < rewards.size(); ++i) {
      for (const auto& [state, value] : rewards[i])
        rewards_[components.of(state)][i].emplace_back(components.position(state), value);
    }
  }

  const Means& of(std::uint32_t place) {
    if (means_[place]) return *means_[place];
    const std::span<const Vertex> states = components_.members(closed_[place]);
    Means& means = means_[place].emplace();
    std::vector<Sparse<Number>> rewards;
    for (auto& [number, reward] : rewards_[closed_[place]]) {
      means.emplace_back(number, reward[0].second);
      rewards.push_back(std::move(reward));
    }
    if (states.size() == 1 || rewards.empty()) return means;
    std::vector<Number> values =
        states.size() == problem_.chain.size() && !problem_.chain.field()
            ? means_in(problem_.chain, std::move(rewards), problem_)
            : means_in(problem_.chain.restricted_to(states), std::move(rewards), problem_);
    for (std::size_t i = 0; i < values.size(); ++i) means[i].second = std::move(values[i]);
    return means;
  }

 private:
  const Problem& problem_;
  const Components& components_;
  std::vector<std::uint32_t> closed_;
  std::unordered_map<std::uint32_t, std::map<std::size_t, Sparse<Number>>> rewards_;  ///< By component.
  std::vector<std::optional<Means>> means_;
};

}  // namespace

template <class Number>
Table<Number> long_run_means(const Problem& problem, const Components& components,
                             std::span<const Sparse<Number>> rewards) {
  const std::vector<std::uint32_t> fate = fates(problem.chain, components);
  const auto fate_of = [&](Vertex state) { return fate[components.of(state)]; };
  ClassMeans<Number> means(problem, components, rewards);
  Region<Number> region(problem, [&](Vertex state) { return fate_of(state) == kUndecided; });
  std::vector<Sparse<Number>> gains(rewards.size());
  for (const Vertex from : region.states()) {
    for (const auto [to, weight] : problem.chain.edges(from)) {
      if (fate_of(to) == kUndecided) continue;
      for (const auto& [number, mean] : means.of(fate_of(to)))
        gains[number].emplace_back(region.vertex_of(from), region.weight(weight) * mean);
    }
  }
  Table<Number> table = region.totals(gains);
  for (std::size_t i = 0; i < table.size(); ++i) {
    if (fate_of(problem.starts[i]) == kUndecided) continue;
    for (const auto& [number, mean] : means.of(fate_of(problem.starts[i]))) table[i][number] = mean;
  }
  return table;
}

template Table<RationalFunction> long_run_means(const Problem&, const Components&,
                                                std::span<const Sparse<RationalFunction>>);
template Table<WideFloat> long_run_means(const Problem&, const Components&,
                                         std::span<const Sparse<WideFloat>>);

}  // namespace mkc
