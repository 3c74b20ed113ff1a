#include "runtime/solver/linear_system.h"

#include <numeric>

#include "runtime/solver/balance.h"
#include "runtime/solver/lumping.h"
#include "runtime/solver/sweep.h"

namespace mkc {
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
  block = std::make_unique<Block<Number>>(std::move(inner), tolerance_, budget_);
  return *block;
}

template <>
std::vector<RationalFunction> LinearSystem<RationalFunction>::null_vector(const WeightedGraph& rates,
                                                                          Budget& budget) {
  return balance(rates, Scale::SumIsOne, budget);
}

template <>
std::vector<WideFloat> LinearSystem<WideFloat>::null_vector(const WeightedGraph& rates, Budget& budget) {
  Tolerance tolerance{1e-15};
  const std::optional<Lumping> lumping = certified_lumps(rates, rates.size(), budget);
  const Vector shares =
      FloatSystem(lumping ? lumping->rates : rates, kNoVertex, &tolerance, budget).balanced();
  return with_sum_one(lumping ? lumping->on_members(shares) : shares);
}

template <>
std::vector<RationalFunction> LinearSystem<RationalFunction>::means(const WeightedGraph& rates,
                                                                    std::span<const SparseVector> functionals,
                                                                    Tolerance* /*tolerance*/,
                                                                    Budget& budget) {
  std::vector<SparseVector> readings(1);
  for (Vertex vertex = 0; vertex < rates.size(); ++vertex) readings[0].emplace_back(vertex, 1);
  readings.insert(readings.end(), functionals.begin(), functionals.end());
  return balanced_ratios(rates, Scale::SumIsOne, readings, budget);
}

template <>
std::vector<WideFloat> LinearSystem<WideFloat>::means(const WeightedGraph& rates,
                                                      std::span<const SparseVector> functionals,
                                                      Tolerance* tolerance, Budget& budget) {
  return FloatSystem(rates, kNoVertex, tolerance, budget).means(functionals);
}

template <class Number>
std::vector<Number> LinearSystem<Number>::solve(const SparseVector& source) {
  if (first_entry_.empty()) index_entries();
  return Sweep(*this, source, false).solution();
}

template <class Number>
std::vector<Number> LinearSystem<Number>::solve_transposed(const SparseVector& functional) {
  return Sweep(*this, functional, true).solution();
}

template <class Number>
std::vector<std::vector<Number>> LinearSystem<Number>::evaluate(std::span<const SparseVector> sources,
                                                                std::span<const SparseVector> functionals) {
  std::vector<Vector> values(sources.size());
  if (sources.size() < functionals.size()) {
    if (first_entry_.empty()) index_entries();
    for (std::size_t i = 0; i < sources.size(); ++i)
      values[i] = Sweep(*this, sources[i], false).read(functionals);
    return values;
  }
  for (const SparseVector& functional : functionals) {
    Vector gains = Sweep(*this, functional, true).read(sources);
    for (std::size_t i = 0; i < sources.size(); ++i) values[i].push_back(std::move(gains[i]));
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
