// A is block triangular, with a block for each strongly connected component, so a solve is one sweep over the
// components: downstream for x, and upstream for y. A component of one vertex costs one division, which is
// why product formulas stay products. Vertices that depend on the same values in the same way are computed
// once.

#include "runtime/solver/linear_system.h"

#include <algorithm>
#include <functional>
#include <numeric>

#include "runtime/solver/balance.h"

namespace mkc {
namespace {

std::uint64_t bits_of(const RationalFunction& value) {
  return value.coefficient().bits();
}

std::uint64_t bits_of(WideFloat /*value*/) {
  return 0;
}

template <class Number>
Number dot(const std::vector<Number>& dense, const std::vector<std::pair<Vertex, Number>>& sparse) {
  std::vector<Number> terms;
  for (const auto& [vertex, value] : sparse) {
    if (!dense[vertex].is_zero()) terms.push_back(dense[vertex] * value);
  }
  return sum(terms);
}

}  // namespace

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

  Vector run() && {
    for (std::uint32_t i = 0; i < components_.count(); ++i) {
      const std::uint32_t component = is_transposed_ ? components_.count() - 1 - i : i;
      const std::span<const Vertex> members = components_.members(component);
      const bool is_sink = system_.is_sink_[component];
      if (is_sink && is_transposed_) continue;
      for (const Vertex vertex : members) gather(vertex, is_sink, members.size() == 1);
      if (!is_sink && members.size() > 1) solve_block(component);
    }
    return std::move(values_);
  }

 private:
  static constexpr std::uint64_t kNoExit = UINT32_MAX;

  Number weight(WeightId id) {
    if constexpr (std::is_same_v<Number, WideFloat>) {
      if (floats_.size() <= id) floats_.resize(system_.weights_.size());
      if (floats_[id].is_zero()) floats_[id] = WideFloat::of(system_.weights_[id]);
      return floats_[id];
    } else {
      return system_.weights_[id];
    }
  }

  /// One over the diagonal entry of a vertex that is a component by itself.
  const Number& inverse_diagonal(WeightId exit) {
    const auto [entry, is_new] = inverses_.try_emplace(exit);
    if (is_new)
      entry->second = inverse_of_positive(number_of<Number>(system_.weights_[exit] + system_.leak_));
    return entry->second;
  }

  /// Lists the values in other components that `vertex` depends on, each packed with its weight.
  void list_inputs(Vertex vertex) {
    inputs_.clear();
    const auto add = [&](WeightedGraph::Edge edge) {
      if (!values_[edge.to].is_zero()) inputs_.push_back(std::uint64_t{twin_[edge.to]} << 32U | edge.weight);
    };
    if (is_transposed_) {
      for (const WeightedGraph::Edge edge : system_.rates_.edges(vertex)) {
        if (components_.of(edge.to) != components_.of(vertex)) add(edge);
      }
    } else {
      for (std::size_t i = system_.first_entry_[vertex]; i < system_.first_entry_[vertex + 1]; ++i)
        add(system_.entries_[i]);
    }
    std::sort(inputs_.begin(), inputs_.end());
  }

  /// Adds up the right-hand side at `vertex`, and solves for it too if it is a component by itself.
  void gather(Vertex vertex, bool is_sink, bool is_alone) {
    list_inputs(vertex);
    if (inputs_.empty() && values_[vertex].is_zero()) return;
    const std::size_t count = inputs_.size();
    const bool divides = is_alone && !is_sink;
    const std::uint64_t exit = divides ? std::uint64_t{system_.exit_of(vertex)} : kNoExit;
    if ((is_sink || is_alone) && values_[vertex].is_zero()) {
      inputs_.push_back(exit);
      const auto [entry, is_new] = first_with_inputs_.try_emplace(inputs_, vertex);
      twin_[vertex] = entry->second;
      values_[vertex] = values_[twin_[vertex]];
      if (!is_new) return;
    }
    terms_.assign(1, values_[vertex]);
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < count; ++i) {
      terms_.push_back(values_[inputs_[i] >> 32U] * weight(static_cast<WeightId>(inputs_[i])));
      bits += bits_of(terms_.back());
    }
    system_.budget_.spend(Limit::Work, 100 * count + 4 * bits, "mass was being pushed through the classes");
    values_[vertex] = divides ? sum(terms_) * inverse_diagonal(static_cast<WeightId>(exit)) : sum(terms_);
  }

  void solve_block(std::uint32_t component) {
    const std::span<const Vertex> members = components_.members(component);
    terms_.clear();
    for (const Vertex vertex : members) terms_.push_back(values_[vertex]);
    if (std::all_of(terms_.begin(), terms_.end(), std::mem_fn(&Number::is_zero))) return;
    Block<Number>& block = system_.block_of(component);
    Vector solution = is_transposed_ ? block.solve_transposed(terms_) : block.solve(terms_);
    for (std::size_t i = 0; i < members.size(); ++i) values_[members[i]] = std::move(solution[i]);
  }

  LinearSystem& system_;
  const Components& components_;
  bool is_transposed_;
  Vector values_;
  std::vector<Vertex> twin_;  ///< The first vertex that is known to have the same value.
  std::unordered_map<std::vector<std::uint64_t>, Vertex, SequenceHash> first_with_inputs_;
  std::unordered_map<WeightId, Number> inverses_;
  std::vector<WideFloat> floats_;
  std::vector<std::uint64_t> inputs_;
  Vector terms_;
};

template <class Number>
LinearSystem<Number>::LinearSystem(const WeightedGraph& rates, const Components& components,
                                   std::vector<bool> is_sink, Budget& budget, RationalFunction leak)
    : rates_(rates),
      components_(components),
      is_sink_(std::move(is_sink)),
      budget_(budget),
      leak_(std::move(leak)),
      weights_(rates.weights()) {}

template <class Number>
void LinearSystem<Number>::index_entries() {
  const auto for_each_entry = [&](const auto& visit) {
    for (Vertex from = 0; from < rates_.size(); ++from) {
      if (is_sink_[components_.of(from)]) continue;
      for (const auto [to, weight] : rates_.edges(from)) {
        if (components_.of(to) != components_.of(from)) visit(from, to, weight);
      }
    }
  };
  first_entry_.resize(rates_.size() + std::size_t{2});
  for_each_entry([&](Vertex, Vertex to, WeightId) { ++first_entry_[to + 2]; });
  std::partial_sum(first_entry_.begin(), first_entry_.end(), first_entry_.begin());
  entries_.resize(first_entry_.back());
  for_each_entry([&](Vertex from, Vertex to, WeightId weight) {
    entries_[first_entry_[to + 1]++] = {from, weight};
  });
}

template <class Number>
WeightId LinearSystem<Number>::exit_of(Vertex vertex) {
  parts_.clear();
  for (const auto [to, weight] : rates_.edges(vertex)) {
    if (components_.of(to) != components_.of(vertex)) parts_.push_back(weight);
  }
  return weights_.sum_of(parts_);
}

template <class Number>
Block<Number>& LinearSystem<Number>::block_of(std::uint32_t component) {
  std::unique_ptr<Block<Number>>& block = blocks_[component];
  if (block) return *block;
  WeightedGraph inner;
  std::vector<WeightedGraph::Edge> edges;
  inner.add_vertex(edges);
  std::unordered_map<std::uint64_t, WeightId> copies;
  const auto copy_of = [&](WeightId weight, bool is_exit) {
    const auto [entry, is_new] = copies.try_emplace(2 * std::uint64_t{weight} + (is_exit ? 1 : 0));
    if (is_new) entry->second = inner.weights().intern(is_exit ? weights_[weight] + leak_ : weights_[weight]);
    return entry->second;
  };
  for (const Vertex vertex : components_.members(component)) {
    edges.assign(1, {0, copy_of(exit_of(vertex), true)});
    for (const auto [to, weight] : rates_.edges(vertex)) {
      if (components_.of(to) == component && to != vertex)
        edges.push_back({components_.position(to) + 1, copy_of(weight, false)});
    }
    inner.add_vertex(edges);
  }
  block = std::make_unique<Block<Number>>(std::move(inner), budget_);
  return *block;
}

template <>
std::vector<RationalFunction> LinearSystem<RationalFunction>::null_vector(const WeightedGraph& rates,
                                                                          Budget& budget) {
  return balance(rates, Scale::SumIsOne, budget);
}

template <>
std::vector<WideFloat> LinearSystem<WideFloat>::null_vector(const WeightedGraph& rates, Budget& budget) {
  Vector masses = FloatSolver(rates, kNoVertex, budget).balanced();
  const WideFloat total = sum(masses);
  for (WideFloat& mass : masses)
    mass = WideFloat{mass.mantissa / total.mantissa, mass.exponent - total.exponent}.normalised();
  return masses;
}

template <class Number>
std::vector<Number> LinearSystem<Number>::solve(const SparseVector& source) {
  if (first_entry_.empty()) index_entries();
  return Sweep(*this, source, false).run();
}

template <class Number>
std::vector<Number> LinearSystem<Number>::solve_transposed(const SparseVector& functional) {
  return Sweep(*this, functional, true).run();
}

template <class Number>
std::vector<std::vector<Number>> LinearSystem<Number>::evaluate(std::span<const SparseVector> sources,
                                                                std::span<const SparseVector> functionals) {
  std::vector<Vector> values(sources.size());
  if (sources.size() <= functionals.size()) {
    for (std::size_t i = 0; i < sources.size(); ++i) {
      const Vector masses = solve(sources[i]);
      for (const SparseVector& functional : functionals) values[i].push_back(dot(masses, functional));
    }
    return values;
  }
  for (const SparseVector& functional : functionals) {
    const Vector gains = solve_transposed(functional);
    for (std::size_t i = 0; i < sources.size(); ++i) values[i].push_back(dot(gains, sources[i]));
  }
  return values;
}

template class LinearSystem<RationalFunction>;
template class LinearSystem<WideFloat>;

std::vector<bool> closed_as_sinks(const Components& components) {
  std::vector<bool> is_sink(components.count());
  for (std::uint32_t component = 0; component < components.count(); ++component)
    is_sink[component] = components.is_closed(component);
  return is_sink;
}

}  // namespace mkc
