// Each closed class has its own distribution. From a state that may end in several, a mean is what the walk
// collects on first entering a state that can end in only one.

#include "compiler/analysis/long_run.h"

#include <map>

#include "compiler/analysis/reward_pieces.h"
#include "compiler/analysis/route_choice.h"
#include "runtime/markov/absorption.h"
#include "runtime/markov/final_test.h"
#include "runtime/markov/region.h"
#include "runtime/support/scoped.h"

namespace mkc {

template <class Number>
LongRun<Number>::LongRun(Analysis& analysis, Route route, Precision precision)
    : analysis_(analysis),
      chain_(analysis.chain()),
      route_(!kIsExact<Number> || (route == Route::Auto && !may_choose_semigroup(analysis)) ? Route::States
                                                                                            : route),
      precision_(precision),
      masses_(chain_.classes.size()) {}

template <class Number>
template <class Use>
auto LongRun<Number>::on_class(std::size_t closed, const Use& use) const {
  // A copy drops the formulas that no edge has, which would count as parameters.
  const bool is_whole = chain_.components.count() == 1 && !chain_.transitions.field();
  return is_whole ? use(chain_.transitions) : use(chain_.within(chain_.classes[closed]));
}

template <class Number>
const std::vector<Number>& LongRun<Number>::masses(std::size_t closed) {
  if (!masses_[closed].empty()) return masses_[closed];
  Budget& budget = analysis_.budget();
  return masses_[closed] = on_class(closed, [&](const WeightedGraph& rates) {
           std::vector<Number> found;
           if constexpr (kIsExact<Number>) {
             if (route_ == Route::Auto) found = masses_if_symmetric(analysis_, rates);
             if (route_ == Route::Auto) route_ = found.empty() ? route_by_counts(analysis_) : Route::States;
             if (route_ != Route::States) {
               if (psi_.empty()) psi_ = psi_by(route_, analysis_);
               found = carried(analysis_, psi_, chain_.classes[closed].states[0],
                               [](const auto& terms) { return sum(terms); });
             }
           }
           if (found.empty() && rates.size() == 1) return std::vector{precision_.number<Number>(1)};
           if (found.empty()) found = stationary_masses<Number>(rates, precision_, budget);
           if constexpr (kIsExact<Number>)
             analysis_.timings()("certificate", [&] { test_masses(rates, found, budget); });
           return found;
         });
}

template <class Number>
std::vector<Number> LongRun<Number>::means_by_readings(std::size_t closed,
                                                       std::span<const Sparse<Number>> rewards) {
  Budget& budget = analysis_.budget();
  return on_class(closed, [&](const WeightedGraph& rates) {
    Evidence evidence;
    std::vector<Number> found =
        stationary_means<Number>(rates, {rewards.begin(), rewards.end()}, precision_, budget, evidence);
    if constexpr (kIsExact<Number>)
      analysis_.timings()("certificate", [&] { test_means(rates, rewards, found, evidence, budget); });
    return found;
  });
}

template <class Number>
std::vector<Number> LongRun<Number>::means_in(std::size_t closed, std::span<const Sparse<Number>> rewards) {
  if constexpr (kIsExact<Number>) {
    const std::vector<RewardPiece> pieces = needs_semigroup(route_) || !chain_.transitions.field()
                                                ? std::vector<RewardPiece>()
                                                : on_class(closed, [&](const WeightedGraph& rates) {
                                                    return reward_pieces(rates, rewards, analysis_.budget());
                                                  });
    std::vector<Number> means(rewards.size());
    for (const RewardPiece& piece : pieces)
      means[piece.reward] =
          means[piece.reward] + piece.factor * means_together(closed, {&piece.numbers, 1})[0];
    if (!pieces.empty()) return means;
  }
  return means_together(closed, rewards);
}

template <class Number>
std::vector<Number> LongRun<Number>::means_together(std::size_t closed,
                                                    std::span<const Sparse<Number>> rewards) {
  std::vector<Number> found;
  const auto by_readings = [&] { found = means_by_readings(closed, rewards); };
  const auto by_masses = [&] {
    const std::vector<Number>& all = masses(closed);
    found.clear();
    for (const Sparse<Number>& reward : rewards) found.push_back(dot(all, reward));
  };
  if (needs_semigroup(route_) ||
      needs_all_masses(chain_.classes[closed].states.size(), rewards.size(), analysis_.budget())) {
    by_masses();
  } else if (route_ == Route::States) {
    by_readings();
  } else {
    race_routes(analysis_, by_readings, [&] {
      // Psi is kept for the next turn, but another class may be quicker by its readings.
      const Scoped chosen(route_, Route::Classes);
      by_masses();
    });
  }
  return found;
}

template <class Number>
std::vector<Number> LongRun<Number>::mixed_by_psi(Vertex start, std::size_t columns,
                                                  const ClassValues& values_of) {
  // The mass of one state of a class, over its share of the class, is the chance of that class.
  const std::vector<Vertex> images =
      analysis_.images(start == kNoVertex ? std::nullopt : std::optional(start));
  std::map<Vertex, std::vector<Number>> by_first_state;
  for (const auto& [element, value] : psi_) {
    if (chain_.components.position(images[element]) == 0) by_first_state[images[element]].push_back(value);
  }
  std::vector<std::vector<Number>> terms(columns);
  for (std::uint32_t closed = 0; closed < chain_.classes.size(); ++closed) {
    const auto own = by_first_state.find(chain_.classes[closed].states[0]);
    if (own == by_first_state.end()) continue;
    const Number chance = sum(own->second) * inverse_of_positive(masses(closed)[0]);
    for (const auto& [column, value] : values_of(closed)) terms[column].push_back(chance * value);
  }
  std::vector<Number> row;
  for (const std::vector<Number>& own : terms) row.push_back(sum(own));
  return row;
}

template <class Number>
Table<Number> LongRun<Number>::mixed(std::span<const Vertex> starts, std::size_t columns,
                                     const ClassValues& values_of) {
  // The closed classes of a presented chain are the minimal left ideals, in the same order.
  const bool is_from_root = starts[0] == kNoVertex;
  const WeightedGraph left =
      is_from_root ? WeightedGraph(analysis_.semigroup().left, analysis_.alphabet().probabilities)
                   : WeightedGraph();
  const WeightedGraph& walk = is_from_root ? left : chain_.transitions;
  const Components& components = is_from_root ? analysis_.green().l_classes : chain_.components;
  const std::vector<std::uint32_t> fate = fates(walk, components);
  Problem problem{walk,       chain_.time,       {}, is_from_root ? std::span(&kRoot, 1) : starts,
                  precision_, analysis_.budget()};
  Region<Number> region(problem, [&](Vertex state) { return fate[components.of(state)] == kUndecided; });
  std::vector<Payoff<Number>> payoffs(columns);
  for (const Vertex state : region.exits()) {
    for (const auto& [column, value] : values_of(fate[components.of(state)]))
      payoffs[column].final.emplace_back(state, value);
  }
  if constexpr (kIsExact<Number>) {
    if (needs_semigroup(route_)) {
      problem.route = [&](std::span<const Vertex> states, auto /*gains*/, std::span<const Vertex> places,
                          const auto& /*leak*/) {
        if (psi_.empty()) psi_ = psi_by(route_, analysis_);
        Table<Number> table;
        for (const Vertex place : places)
          table.push_back(mixed_by_psi(is_from_root ? kNoVertex : states[place], columns, values_of));
        return table;
      };
    }
  }
  return region.values(payoffs, problem.starts);
}

template <class Number>
Distributions<Number> LongRun<Number>::distributions() {
  Distributions<Number> found;
  for (std::size_t closed = 0; closed < masses_.size(); ++closed) masses(closed);
  Sparse<Rational> law = analysis_.program().start_law;
  if (analysis_.has_start()) law = {{chain_.start.value_or(kNoVertex), 1}};
  if (!chain_.has_one_closed_class() && !law.empty()) {
    std::vector<Vertex> starts;
    for (const auto& [state, share] : law) starts.push_back(state);
    Sparse<Number> own;
    const Table<Number> chances =
        mixed(starts, masses_.size(), [&](std::uint32_t closed) -> const Sparse<Number>& {
          return own = {{closed, precision_.number<Number>(1)}};
        });
    std::vector<Number>& mixture = found.from_start.emplace(chain_.size());
    for (std::size_t closed = 0; closed < masses_.size(); ++closed) {
      const std::vector<Vertex>& states = chain_.classes[closed].states;
      Number chance;
      for (std::size_t i = 0; i < law.size(); ++i)
        chance = chance + chances[i][closed] * precision_.number<Number>(law[i].second);
      for (std::size_t i = 0; i < states.size(); ++i) mixture[states[i]] = chance * masses_[closed][i];
    }
  }
  found.of_class = std::exchange(masses_, std::vector<std::vector<Number>>(masses_.size()));
  return found;
}

template <class Number>
Table<Number> LongRun<Number>::means(std::span<const Vertex> starts,
                                     std::span<const Sparse<Number>> rewards) {
  std::unordered_map<std::uint32_t, std::map<Vertex, Sparse<Number>>> by_component;
  for (Vertex column = 0; column < rewards.size(); ++column) {
    for (const auto& [state, value] : rewards[column])
      by_component[chain_.components.of(state)][column].emplace_back(chain_.components.position(state),
                                                                     value);
  }
  // The means of a class are found when a start first reaches it.
  std::vector<std::optional<Sparse<Number>>> known(chain_.classes.size());
  const ClassValues means_of = [&](std::uint32_t closed) -> const Sparse<Number>& {
    if (known[closed]) return *known[closed];
    Sparse<Number> found;
    std::vector<Sparse<Number>> own;
    for (auto& [column, reward] : by_component[chain_.classes[closed].component]) {
      found.emplace_back(column, reward[0].second);
      own.push_back(std::move(reward));
    }
    if (chain_.classes[closed].states.size() > 1 && !own.empty()) {
      std::vector<Number> values = means_in(closed, own);
      for (std::size_t i = 0; i < values.size(); ++i) found[i].second = std::move(values[i]);
    }
    return known[closed].emplace(std::move(found));
  };

  if (chain_.has_one_closed_class())
    return Table<Number>(starts.size(), dense(means_of(0), static_cast<Vertex>(rewards.size())));
  std::vector<Vertex> states(starts.begin(), starts.end());
  std::erase(states, kNoVertex);
  Table<Number> table = states.empty() ? Table<Number>() : mixed(states, rewards.size(), means_of);
  for (std::size_t i = 0; i < starts.size(); ++i) {
    if (starts[i] == kNoVertex)
      table.insert(table.begin() + static_cast<std::ptrdiff_t>(i),
                   mixed(starts.subspan(i, 1), rewards.size(), means_of)[0]);
  }
  return table;
}

template class LongRun<RationalFunction>;
template class LongRun<Ball>;

}  // namespace mkc
