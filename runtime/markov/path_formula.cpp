// A valuation says which parts of the formula hold of the walk from some time on. That of one time follows
// from the state and from that of the next. Courcoubetis and Yannakakis (1995) find from the graph alone
// which valuations have a positive chance in each state, one temporal part after another.
//
// The automaton keeps the set of those that would make the formula true at the start. By Lévy's zero-one law,
// that set almost surely comes to be empty or to be all of them, which decides the formula.

#include "runtime/markov/path_formula.h"

#include <algorithm>
#include <map>

namespace mkc {
namespace {

using Valuation = std::vector<bool>;

class Valuations {
 public:
  using Kind = PathFormula::Kind;

  Valuations(const WeightedGraph& chain, std::span<const Vertex> starts, const PathFormula& formula,
             const std::function<bool(std::size_t, Vertex)>& holds, Budget& budget)
      : formula_(formula), holds_(holds), budget_(budget), before_(chain.size()), all_(chain.size()) {
    const auto enter = [&](Vertex state) {
      if (!all_[state].empty()) return;
      all_[state].emplace_back();
      states_.push_back(state);
    };
    std::ranges::for_each(starts, enter);
    for (std::size_t next = 0; next < states_.size();) {
      const Vertex from = states_[next++];
      if (chain.successors(from).empty()) before_[from].push_back(from);
      for (const Vertex to : chain.successors(from)) {
        before_[to].push_back(from);
        enter(to);
      }
    }
    for (const PathFormula::Part& part : formula.parts)
      part.kind == Kind::Next || part.kind == Kind::Until ? split(part) : extend(part);
  }

  /// In increasing order.
  const std::vector<Valuation>& of(Vertex state) const { return all_[state]; }

  /// The place of the valuation in `from`, for a walk that goes on with the valuation `later`.
  std::size_t place_before(Vertex from, const Valuation& later) const {
    budget_.spend(Limit::Work, 100 + 20 * later.size(), "a formula was being followed along the paths");
    Valuation own;
    for (std::size_t i = 0; i < later.size(); ++i) {
      const PathFormula::Part& part = formula_.parts[i];
      own.push_back(part.kind == Kind::Next    ? later[part.first]
                    : part.kind == Kind::Until ? own[part.second] || (own[part.first] && later[i])
                                               : truth_of(part, from, own));
    }
    return std::ranges::lower_bound(all_[from], own) - all_[from].begin();
  }

 private:
  using Flags = std::vector<std::vector<bool>>;  ///< For each state and valuation.

  bool truth_of(const PathFormula::Part& part, Vertex state, const Valuation& own) const {
    return part.kind == Kind::Atom  ? holds_(part.first, state)
           : part.kind == Kind::Not ? !own[part.first]
                                    : part.kind == Kind::True || (own[part.first] && own[part.second]);
  }

  void extend(const PathFormula::Part& part) {
    for (const Vertex state : states_) {
      for (Valuation& own : all_[state]) own.push_back(truth_of(part, state, own));
    }
  }

  Flags where(const std::function<bool(Vertex, std::size_t)>& test) const {
    Flags flags(all_.size());
    for (const Vertex state : states_) {
      for (std::size_t i = 0; i < all_[state].size(); ++i) flags[state].push_back(test(state, i));
    }
    return flags;
  }

  /// Those with a step to one of `seeds`.
  Flags one_step_before(const Flags& seeds) const {
    Flags flags = where([](Vertex, std::size_t) { return false; });
    for (const Vertex state : states_) {
      for (std::size_t i = 0; i < seeds[state].size(); ++i) {
        for (std::size_t j = 0; seeds[state][i] && j < before_[state].size(); ++j)
          flags[before_[state][j]][place_before(before_[state][j], all_[state][i])] = true;
      }
    }
    return flags;
  }

  /// Adds those that lead to one of `flags` while `part` is still open.
  Flags leading_to(Flags flags, const PathFormula::Part& part) const {
    std::vector<std::pair<Vertex, std::size_t>> open;
    for (const Vertex state : states_) {
      for (std::size_t i = 0; i < flags[state].size(); ++i) {
        if (flags[state][i]) open.emplace_back(state, i);
      }
    }
    while (!open.empty()) {
      const auto [state, i] = open.back();
      open.pop_back();
      for (const Vertex from : before_[state]) {
        const std::size_t place = place_before(from, all_[state][i]);
        const Valuation& own = all_[from][place];
        if (flags[from][place] || !own[part.first] || own[part.second]) continue;
        flags[from][place] = true;
        open.emplace_back(from, place);
      }
    }
    return flags;
  }

  void split(const PathFormula::Part& part) {
    const bool is_next = part.kind == Kind::Next;
    const Flags met = where(
        [&](Vertex state, std::size_t i) { return all_[state][i][is_next ? part.first : part.second]; });
    const auto opposite = [&](const Flags& flags) {
      return where([&](Vertex state, std::size_t i) { return !flags[state][i]; });
    };
    const Flags may_hold = is_next ? one_step_before(met) : leading_to(met, part);
    const Flags may_fail = is_next ? one_step_before(opposite(met)) : leading_to(opposite(may_hold), part);
    std::uint64_t count = 0;
    for (const Vertex state : states_) {
      const std::vector<Valuation> old = std::exchange(all_[state], {});
      for (std::size_t i = 0; i < old.size(); ++i) {
        for (const bool truth : {false, true}) {
          if ((truth ? may_hold : may_fail)[state][i]) all_[state].emplace_back(old[i]).push_back(truth);
        }
      }
      budget_.check(Limit::States, count += all_[state].size(), "the states were being split by a formula");
    }
  }

  const PathFormula& formula_;
  const std::function<bool(std::size_t, Vertex)>& holds_;
  Budget& budget_;
  std::vector<Vertex> states_;  ///< Those that the starts reach.
  std::vector<std::vector<Vertex>> before_;
  std::vector<std::vector<Valuation>> all_;
};

}  // namespace

FormulaProduct::FormulaProduct(const WeightedGraph& chain, std::span<const Vertex> first_states,
                               const PathFormula& formula,
                               const std::function<bool(std::size_t, Vertex)>& holds, Budget& budget)
    : graph(chain.weights()) {
  const Valuations valuations(chain, first_states, formula, holds, budget);
  // A state, and which of its valuations would do.
  using Pair = std::pair<Vertex, std::vector<bool>>;
  std::map<Pair, Vertex> numbers;
  std::vector<const Pair*> pairs;
  const auto vertex_of = [&](Pair pair) {
    const auto good = static_cast<std::size_t>(std::ranges::count(pair.second, true));
    const Mark mark = good == 0 ? Mark::Barred : good == pair.second.size() ? Mark::Goal : Mark::Open;
    if (mark != Mark::Open) pair = {kNoVertex, {mark == Mark::Goal}};
    const auto [entry, is_new] = numbers.try_emplace(std::move(pair), static_cast<Vertex>(pairs.size()));
    if (is_new) pairs.push_back(&entry->first);
    if (is_new) marks.push_back(mark);
    budget.check(Limit::States, pairs.size(), "the walk was being paired with an automaton");
    return entry->second;
  };
  for (const Vertex state : first_states) {
    Pair start{state, {}};
    for (const Valuation& own : valuations.of(state)) start.second.push_back(own.back());
    starts.push_back(vertex_of(std::move(start)));
  }
  const WeightId one = graph.weights().intern(1);
  while (graph.size() < pairs.size()) {
    const auto& [from, good] = *pairs[graph.size()];
    // A state with no edge has one valuation, and so is decided.
    std::vector<WeightedGraph::Edge> edges;
    if (from == kNoVertex) edges.push_back({graph.size(), one});
    for (std::size_t i = 0; from != kNoVertex && i < chain.successors(from).size(); ++i) {
      Pair next{chain.successors(from)[i], {}};
      for (const Valuation& later : valuations.of(next.first))
        next.second.push_back(good[valuations.place_before(from, later)]);
      edges.push_back({vertex_of(std::move(next)), chain.weight_ids(from)[i]});
    }
    graph.add_vertex(edges);
  }
}

}  // namespace mkc
