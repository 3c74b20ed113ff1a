#pragma once

// A is block triangular, with a block for each strongly connected component, so a solve is one sweep over the
// components: downstream for x, and upstream for y. A component of one vertex costs one division, which is
// why product formulas stay products. Vertices that depend on the same values in the same way are computed
// once.

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>

#include "runtime/planner/linear_system.h"

namespace mkc {

template <class Number>
class LinearSystem<Number>::Sweep {
 public:
  Sweep(LinearSystem& system, const SparseVector& given, bool is_transposed)
      : system_(system),
        components_(system.components_),
        is_transposed_(is_transposed),
        values_(system.rates_.size()),
        twin_(values_.size()) {
    for (const auto& [vertex, value] : given) values_[vertex] = sum(std::array{values_[vertex], value});
    std::iota(twin_.begin(), twin_.end(), 0);
  }

  Vector solution() && {
    run();
    for (Vertex vertex = 0; vertex < values_.size(); ++vertex) values_[vertex] = values_[twin_[vertex]];
    return std::move(values_);
  }

  /// The dot product of the solution with each of `readers`.
  Vector read(std::span<const SparseVector> readers, BlockSolutions* blocks) && {
    parts_.resize(readers.size());
    if constexpr (kIsExact<Number>) file(readers);
    run();
    Vector totals;
    for (std::size_t i = 0; i < readers.size(); ++i) {
      for (const auto& [vertex, weight] : readers[i]) {
        if (!is_in_part(vertex) && !values_[twin_[vertex]].is_zero())
          parts_[i].push_back(values_[twin_[vertex]] * weight);
      }
      totals.push_back(sum(std::exchange(parts_[i], {})));
    }
    if constexpr (kIsExact<Number>) {
      for (Vertex vertex = 0; blocks != nullptr && vertex < values_.size(); ++vertex) {
        if (is_in_block(vertex) && !is_in_part(vertex))
          blocks_.known.emplace_back(vertex, std::move(values_[vertex]));
      }
      if (blocks != nullptr) *blocks = std::move(blocks_);
    }
    return totals;
  }

 private:
  static constexpr std::uint64_t kNoExit = UINT32_MAX;

  void run() {
    for (std::uint32_t i = 0; i < components_.count(); ++i) {
      const std::uint32_t component = is_transposed_ ? components_.count() - 1 - i : i;
      const std::span<const Vertex> members = components_.members(component);
      const bool is_sink = system_.is_sink_[component];
      if (is_sink && is_transposed_) continue;
      for (const Vertex vertex : members) gather(vertex, is_sink, members.size() == 1);
      if (is_sink || members.size() == 1) continue;
      solve_block(component);
      // There may be millions of small blocks, and each is soon made again.
      constexpr std::size_t kSmallBlock = 64;
      if (members.size() < kSmallBlock) system_.blocks_.erase(component);
    }
  }

  /// Files the readers by component, and marks the vertices whose values other components need.
  void file(std::span<const SparseVector> readers) {
    is_partial_.resize(components_.count());
    is_needed_.resize(values_.size());
    uses_.resize(values_.size());
    std::vector<bool> is_read(values_.size());
    for (std::size_t i = 0; i < readers.size(); ++i) {
      for (const auto& [vertex, weight] : readers[i]) {
        is_read[vertex] = true;
        if (const std::uint32_t own = components_.of(vertex); components_.members(own).size() > 1)
          readers_[own][i].emplace_back(components_.position(vertex), weight);
      }
    }
    for (Vertex from = 0; from < values_.size(); ++from) {
      if (is_read[from] || is_in_block(from)) ++uses_[from];
      for (const Vertex to : system_.rates_.successors(from)) {
        if (components_.of(to) == components_.of(from)) continue;
        ++uses_[is_transposed_ ? to : from];
        if (is_transposed_ || is_read[to] || !system_.is_sink_[components_.of(to)])
          is_needed_[is_transposed_ ? to : from] = true;
      }
    }
  }

  /// Finds only what is needed of a component. False if that is most of it.
  template <class = void>  // Floats have no such member.
  bool solve_in_part(std::uint32_t component) {
    const std::span<const Vertex> members = components_.members(component);
    std::vector<SparseVector> readings;
    for (Vertex i = 0; i < members.size(); ++i) {
      if (is_needed_[members[i]]) readings.push_back({{i, 1}});
    }
    for (const auto& [reader, reading] : readers_[component]) readings.push_back(reading);
    if (readings.empty()) readings.push_back({{0, 1}});  // The witness needs a solve.
    if (2 * readings.size() > members.size() || !system_.budget_.plan().allows(Method::Readings))
      return false;
    Balanced found = system_.block_of(component).read(terms_, is_transposed_, readings);
    auto next = found.values.begin();
    for (const Vertex vertex : members) values_[vertex] = is_needed_[vertex] ? std::move(*next++) : 0;
    for (const auto& [reader, reading] : readers_[component]) parts_[reader].push_back(std::move(*next++));
    blocks_.witnessed.emplace_back(std::vector(members.begin(), members.end()), std::move(found.masses));
    is_partial_[component] = true;
    return true;
  }

  bool is_in_part(Vertex vertex) const { return !is_partial_.empty() && is_partial_[components_.of(vertex)]; }

  bool is_in_block(Vertex vertex) const {
    const std::uint32_t component = components_.of(vertex);
    return components_.members(component).size() > 1 && !system_.is_sink_[component];
  }

  static std::uint64_t bits_of(const Number& value) {
    if constexpr (kIsExact<Number>) return value.coefficient().bits();
    return 0;
  }

  const Number& weight(WeightId id) {
    if constexpr (kIsExact<Number>) {
      return system_.weights_[id];
    } else {
      if (floats_.size() <= id) floats_.resize(system_.weights_.size());
      if (floats_[id].is_zero()) floats_[id] = system_.precision_.ball(system_.weights_[id]);
      return floats_[id];
    }
  }

  /// One over the diagonal entry of a vertex that is a component by itself.
  const Number& inverse_diagonal(WeightId exit) {
    const auto [entry, is_new] = inverses_.try_emplace(exit);
    if (is_new)
      entry->second = inverse_of_positive(
          system_.precision_.template number<Number>(system_.weights_[exit] + system_.leak_));
    return entry->second;
  }

  /// Lists the values in other components that `vertex` depends on, each packed with its weight.
  void list_inputs(Vertex vertex) {
    inputs_.clear();
    const auto add = [&](WeightedGraph::Edge edge) {
      if (!values_[twin_[edge.to]].is_zero())
        inputs_.push_back(std::uint64_t{twin_[edge.to]} << 32U | edge.weight);
    };
    if (is_transposed_) {
      for (const WeightedGraph::Edge edge : system_.rates_.edges(vertex)) {
        if (components_.of(edge.to) != components_.of(vertex)) add(edge);
      }
    } else {
      for (std::size_t i = system_.first_entry_[vertex]; i < system_.first_entry_[vertex + 1]; ++i)
        add(system_.entries_[i]);
    }
    if (kIsExact<Number>) std::sort(inputs_.begin(), inputs_.end());
  }

  /// A vertex that is known to have the value that `inputs_` and `exit` give, or else `vertex` itself.
  Vertex twin_for(Vertex vertex, std::uint64_t exit) {
    if (inputs_.size() == 1 && (inputs_[0] & UINT32_MAX) == exit && system_.leak_.is_zero())
      return static_cast<Vertex>(inputs_[0] >> 32U);
    if (!kIsExact<Number>) return vertex;
    const std::size_t first = keys_.size();
    keys_.insert(keys_.end(), inputs_.begin(), inputs_.end());
    keys_.push_back(exit);
    const std::span<const std::uint64_t> key = std::span(keys_).subspan(first);
    const std::uint32_t place = index_.intern(
        SequenceHash()(key), static_cast<std::uint32_t>(known_.size()), [&](std::uint32_t other) {
          return known_[other].length == key.size() &&
                 std::equal(key.begin(), key.end(), &keys_[known_[other].first]);
        });
    if (place == known_.size()) {
      known_.push_back({first, static_cast<std::uint32_t>(key.size()), vertex});
    } else {
      keys_.resize(first);
      // Its value may have been dropped since.
      if (!uses_.empty() && uses_[known_[place].vertex] == 0) known_[place].vertex = vertex;
    }
    return known_[place].vertex;
  }

  /// Adds up the right-hand side at `vertex`, and solves for it too if it is a component by itself.
  void gather(Vertex vertex, bool is_sink, bool is_alone) {
    list_inputs(vertex);
    if (inputs_.empty() && values_[vertex].is_zero()) return;
    const bool divides = is_alone && !is_sink;
    const std::uint64_t exit = divides ? std::uint64_t{system_.exit_of(vertex)} : kNoExit;
    if ((is_sink || is_alone) && values_[vertex].is_zero()) twin_[vertex] = twin_for(vertex, exit);
    if (twin_[vertex] == vertex) {
      terms_.clear();
      if (!values_[vertex].is_zero()) terms_.push_back(values_[vertex]);
      std::uint64_t bits = 0;
      for (const std::uint64_t input : inputs_) {
        terms_.push_back(values_[input >> 32U] * weight(static_cast<WeightId>(input)));
        bits += bits_of(terms_.back());
      }
      system_.budget_.spend(Limit::Work, 100 * inputs_.size() + 4 * bits,
                            "mass was being pushed through the classes");
      values_[vertex] = terms_.size() == 1 ? std::move(terms_[0]) : sum(terms_);
      if (divides && !is_one(exit))
        values_[vertex] = values_[vertex] * inverse_diagonal(static_cast<WeightId>(exit));
    } else if (!uses_.empty()) {
      uses_[twin_[vertex]] += uses_[vertex];
    }
    for (const std::uint64_t input : inputs_) {
      if (!uses_.empty() && --uses_[input >> 32U] == 0) values_[input >> 32U] = {};
    }
  }

  bool is_one(std::uint64_t exit) const {
    const RationalFunction& total = system_.weights_[static_cast<WeightId>(exit)];
    return total.is_number() && total.coefficient().is_one() && system_.leak_.is_zero();
  }

  void solve_block(std::uint32_t component) {
    const std::span<const Vertex> members = components_.members(component);
    terms_.clear();
    for (const Vertex vertex : members) terms_.push_back(values_[vertex]);
    if (std::all_of(terms_.begin(), terms_.end(), std::mem_fn(&Number::is_zero))) return;
    if constexpr (kIsExact<Number>) {
      if (!is_partial_.empty() && solve_in_part(component)) return;
    }
    Vector solution = system_.block_of(component).solve(terms_, is_transposed_);
    for (std::size_t i = 0; i < members.size(); ++i) values_[members[i]] = std::move(solution[i]);
  }

  LinearSystem& system_;
  const Components& components_;
  bool is_transposed_;
  Vector values_;
  std::vector<Vertex> twin_;  ///< The vertex that holds the value of each.
  /// A list of inputs in `keys_`, and a vertex that has them.
  struct Known {
    std::size_t first;
    std::uint32_t length;
    Vertex vertex;
  };
  std::vector<Known> known_;
  std::vector<std::uint64_t> keys_;
  IndexTable index_;
  std::unordered_map<WeightId, Number> inverses_;
  std::vector<Ball> floats_;
  std::vector<std::uint64_t> inputs_;
  Vector terms_;
  // These are for `read`.
  std::unordered_map<std::uint32_t, std::map<std::size_t, SparseVector>> readers_;  ///< By component.
  std::vector<bool> is_needed_;
  std::vector<std::uint32_t> uses_;  ///< How often each value may yet be read. After that it is dropped.
  std::vector<bool> is_partial_;     ///< For each component.
  std::vector<Vector> parts_;        ///< Of each total.
  BlockSolutions blocks_;
};

}  // namespace mkc
