#include "runtime/planner/linear_system.h"

#include <numeric>

#include "runtime/planner/sweep.h"
#include "runtime/solver/certificate.h"
#include "runtime/support/ensure.h"

namespace mkc {
template <class Number>
LinearSystem<Number>::LinearSystem(const WeightedGraph& rates, const Components& components,
                                   std::vector<bool> is_sink, Budget& budget, Precision precision,
                                   RationalFunction leak)
    : rates_(rates),
      components_(components),
      is_sink_(std::move(is_sink)),
      budget_(budget),
      precision_(precision),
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
  block = std::make_unique<Block<Number>>(std::move(inner), precision_, budget_);
  return *block;
}

template <class Number>
bool LinearSystem<Number>::is_solution(const Sparse<RationalFunction>& given, bool is_transposed,
                                       const std::vector<RationalFunction>& values) const {
  HashStream words = challenge("system", rates_, values);
  return holds_at_random_points(words, [&](ModularPoint& at) {
    const Residues found = at(values);
    const std::uint64_t leak = at({&leak_, 1})[0];
    const auto is_sink = [&](Vertex vertex) { return is_sink_[components_.of(vertex)]; };
    Residues moving = found;
    for (Vertex vertex = 0; vertex < moving.size() && !is_transposed; ++vertex) {
      if (is_sink(vertex)) moving[vertex] = 0;
    }
    Residues sides = (is_transposed ? drifts : net_inflows)(rates_, at(rates_.weights().all()), moving, at);
    for (Vertex vertex = 0; vertex < sides.size() && is_transposed; ++vertex) {
      if (is_sink(vertex)) sides[vertex] = 0;
    }
    add_at(at, 1, given, sides);
    for (Vertex vertex = 0; vertex < sides.size(); ++vertex) {
      if (sides[vertex] != at.multiply(found[vertex], is_sink(vertex) ? 1 : leak)) return false;
    }
    return true;
  });
}

template <class Number>
std::vector<Number> LinearSystem<Number>::solve(const SparseVector& given, bool is_transposed) {
  if (!is_transposed && first_entry_.empty()) index_entries();
  Vector values = Sweep(*this, given, is_transposed).solution();
  if constexpr (kIsExact<Number>)
    ensure(is_solution(given, is_transposed, values), "a solution satisfies its equations");
  return values;
}

template <class Number>
std::vector<Number> LinearSystem<Number>::read(const SparseVector& given, bool is_transposed,
                                               std::span<const SparseVector> readers,
                                               BlockSolutions* blocks) {
  if (!is_transposed && first_entry_.empty()) index_entries();
  return Sweep(*this, given, is_transposed).read(readers, blocks);
}

template class LinearSystem<RationalFunction>;
template class LinearSystem<Ball>;

std::vector<bool> closed_as_sinks(const Components& components) {
  std::vector<bool> is_sink(components.count());
  for (std::uint32_t component = 0; component < components.count(); ++component)
    is_sink[component] = components.is_closed(component);
  return is_sink;
}

}  // namespace mkc
