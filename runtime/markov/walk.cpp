// A component of one vertex costs one division, which is why product formulas stay products. A larger one
// costs one linear system. Vertices that mass enters in the same way share one computation.

#include "runtime/markov/walk.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <unordered_map>

#include "runtime/markov/balance.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {

/// One pass of mass through the graph.
class Walk::Push {
 public:
  /// Mass goes on only from the components that `is_open` marks.
  Push(Walk& walk, std::vector<RationalFunction> source, std::vector<bool> is_open)
      : walk_(walk),
        weights_(walk.graph_.weights()),
        mass_(std::move(source)),
        is_open_(std::move(is_open)),
        twin_(mass_.size()) {
    std::iota(twin_.begin(), twin_.end(), 0);
  }

  std::vector<RationalFunction> run() && {
    for (std::uint32_t component = 0; component < is_open_.size(); ++component) {
      const std::span<const Vertex> members = walk_.components_.members(component);
      for (const Vertex vertex : members) settle(vertex, is_open_[component], members.size() == 1);
      if (is_open_[component] && members.size() > 1) circulate(component);
    }
    return std::move(mass_);
  }

 private:
  static constexpr WeightId kNoWeight = UINT32_MAX;

  /// The total weight from `vertex` out of its component.
  WeightId exit_of(Vertex vertex) {
    const std::span<const Vertex> targets = walk_.graph_.successors(vertex);
    parts_.clear();
    for (std::size_t i = 0; i < targets.size(); ++i) {
      if (walk_.components_.of(targets[i]) != walk_.components_.of(vertex))
        parts_.push_back(walk_.graph_.weight_ids(vertex)[i]);
    }
    return weights_.sum_of(parts_);
  }

  const RationalFunction& sojourn(WeightId exit) {
    const auto [entry, is_new] = sojourns_.try_emplace(exit);
    if (is_new) entry->second = (weights_[exit] + walk_.leak_).inverse();
    return entry->second;
  }

  /// Gathers what enters `vertex`. Where mass just passes through, multiplies it by the time spent there.
  void settle(Vertex vertex, bool is_open, bool is_alone) {
    const bool lingers = is_open && is_alone;
    const bool is_final = !is_open || is_alone;
    recipe_.clear();
    for (std::size_t i = walk_.first_entry_[vertex]; i < walk_.first_entry_[vertex + 1]; ++i) {
      const auto [from, weight] = walk_.entries_[i];
      if (!is_open_[walk_.components_.of(from)] || mass_[from].is_zero()) continue;
      recipe_.push_back(std::uint64_t{twin_[from]} << 32U | weight);
    }
    if (recipe_.empty() && mass_[vertex].is_zero()) return;
    std::sort(recipe_.begin(), recipe_.end());
    const std::size_t count = recipe_.size();
    const WeightId exit = lingers ? exit_of(vertex) : kNoWeight;
    if (is_final && mass_[vertex].is_zero()) {
      recipe_.push_back(exit);
      const auto [entry, is_new] = recipes_.try_emplace(recipe_, vertex);
      twin_[vertex] = entry->second;
      mass_[vertex] = mass_[twin_[vertex]];
      if (!is_new) return;
    }
    terms_.assign(1, mass_[vertex]);
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < count; ++i) {
      terms_.push_back(mass_[recipe_[i] >> 32U] * weights_[static_cast<WeightId>(recipe_[i])]);
      bits += terms_.back().coefficient().bits();
    }
    walk_.budget_.spend(Limit::Work, 100 * count + 4 * bits, "mass was being pushed through the classes");
    mass_[vertex] = lingers ? sum(terms_) * sojourn(exit) : sum(terms_);
  }

  /// Turns what enters a component into what visits it. One more vertex feeds it and takes what leaves.
  void circulate(std::uint32_t component) {
    const Components& components = walk_.components_;
    const std::span<const Vertex> members = components.members(component);
    terms_.clear();
    for (const Vertex vertex : members) terms_.push_back(mass_[vertex]);
    if (std::all_of(terms_.begin(), terms_.end(), std::mem_fn(&RationalFunction::is_zero))) return;
    const RationalFunction scale = common_factor(terms_);
    const RationalFunction unscale = scale.inverse();
    WeightedGraph rates;
    std::vector<WeightedGraph::Edge> edges;
    for (Vertex i = 0; i < members.size(); ++i)
      edges.push_back({i + 1, rates.weights().add(terms_[i] * unscale)});
    rates.add_vertex(edges);
    std::unordered_map<std::uint64_t, WeightId> copies;
    const auto copy_of = [&](WeightId weight, bool is_exit) {
      const auto [entry, is_new] = copies.try_emplace(2 * std::uint64_t{weight} + (is_exit ? 1 : 0));
      if (is_new)
        entry->second = rates.weights().add(is_exit ? weights_[weight] + walk_.leak_ : weights_[weight]);
      return entry->second;
    };
    for (const Vertex vertex : members) {
      edges.assign(1, {0, copy_of(exit_of(vertex), true)});
      const std::span<const Vertex> targets = walk_.graph_.successors(vertex);
      for (std::size_t i = 0; i < targets.size(); ++i) {
        if (components.of(targets[i]) != component || targets[i] == vertex) continue;
        edges.push_back(
            {components.position(targets[i]) + 1, copy_of(walk_.graph_.weight_ids(vertex)[i], false)});
      }
      rates.add_vertex(edges);
    }
    const std::vector<RationalFunction> visits = balance(rates, Scale::FirstIsOne, walk_.budget_);
    for (Vertex i = 0; i < members.size(); ++i) mass_[members[i]] = visits[i + 1] * scale;
  }

  Walk& walk_;
  WeightTable& weights_;
  std::vector<RationalFunction> mass_;
  std::vector<bool> is_open_;
  std::vector<Vertex> twin_;  ///< The first vertex that is known to have the same mass.
  std::unordered_map<std::vector<std::uint64_t>, Vertex, SequenceHash> recipes_;
  std::unordered_map<WeightId, RationalFunction> sojourns_;
  std::vector<std::uint64_t> recipe_;
  std::vector<WeightId> parts_;
  std::vector<RationalFunction> terms_;
};

Walk::Walk(WeightedGraph graph, const Components& components, Budget& budget, RationalFunction leak)
    : graph_(std::move(graph)),
      components_(components),
      budget_(budget),
      leak_(std::move(leak)),
      first_entry_(graph_.size() + 2) {
  const auto for_each_entry = [&](const auto& visit) {
    for (Vertex from = 0; from < graph_.size(); ++from) {
      const std::span<const Vertex> targets = graph_.successors(from);
      for (std::size_t i = 0; i < targets.size(); ++i) {
        if (components.of(targets[i]) != components.of(from))
          visit(from, targets[i], graph_.weight_ids(from)[i]);
      }
    }
  };
  for_each_entry([&](Vertex, Vertex to, WeightId) { ++first_entry_[to + 2]; });
  std::partial_sum(first_entry_.begin(), first_entry_.end(), first_entry_.begin());
  entries_.resize(first_entry_.back());
  for_each_entry([&](Vertex from, Vertex to, WeightId weight) {
    entries_[first_entry_[to + 1]++] = {from, weight};
  });
}

std::vector<RationalFunction> Walk::from(Vertex start) const {
  std::vector<RationalFunction> source(graph_.size());
  source[start] = 1;
  return source;
}

std::vector<RationalFunction> Walk::absorption(Vertex start) {
  ensure(leak_.is_zero(), "absorption is certain");
  // Mass can stop as soon as only one closed component is left for it to end in.
  constexpr std::uint32_t kUndecided = UINT32_MAX;
  std::vector<std::uint32_t> fate(components_.count());
  std::vector<bool> is_open(components_.count());
  for (std::uint32_t component = components_.count(); component-- > 0;) {
    fate[component] = component;
    for (const Vertex vertex : components_.members(component)) {
      for (const Vertex next : graph_.successors(vertex)) {
        if (components_.of(next) == component) continue;
        const std::uint32_t theirs = fate[components_.of(next)];
        if (theirs != fate[component]) fate[component] = fate[component] == component ? theirs : kUndecided;
      }
    }
    is_open[component] = fate[component] == kUndecided;
  }
  std::vector<RationalFunction> mass = Push(*this, from(start), is_open).run();
  std::vector<std::vector<RationalFunction>> arrivals(components_.count());
  for (Vertex vertex = 0; vertex < graph_.size(); ++vertex) {
    const std::uint32_t end = fate[components_.of(vertex)];
    if (end != kUndecided && !mass[vertex].is_zero()) arrivals[end].push_back(std::move(mass[vertex]));
  }
  mass = {};
  std::vector<RationalFunction> chances;
  chances.reserve(arrivals.size());
  for (const std::vector<RationalFunction>& terms : arrivals) chances.push_back(sum(terms));
  return chances;
}

std::vector<RationalFunction> Walk::until_absorbed(std::vector<RationalFunction> source) {
  std::vector<bool> is_open(components_.count());
  for (std::uint32_t component = 0; component < is_open.size(); ++component)
    is_open[component] = !components_.is_closed(component);
  return Push(*this, std::move(source), std::move(is_open)).run();
}

std::vector<RationalFunction> Walk::for_ever(std::vector<RationalFunction> source) {
  ensure(!leak_.is_zero(), "the sum over endless paths converges");
  return Push(*this, std::move(source), std::vector<bool>(components_.count(), true)).run();
}

}  // namespace mkc
