#include "runtime/solver/weighted_graph.h"

#include <algorithm>
#include <numeric>

#include <set>
#include "runtime/support/ensure.h"

namespace mkc {

WeightedGraph::WeightedGraph(const LabelledGraph& graph, std::span<const RationalFunction> probabilities) {
  std::vector<WeightId> weight_of;
  for (const RationalFunction& probability : probabilities) weight_of.push_back(weights_.intern(probability));
  std::vector<Edge> edges;
  first_.reserve(graph.size() + std::size_t{1});
  for (Vertex from = 0; from < graph.size(); ++from) {
    edges.clear();
    for (Letter a = 0; a < graph.letters(); ++a) edges.push_back({graph.target(from, a), weight_of[a]});
    add_vertex(edges);
  }
  // A lost edge would give the walk other components than `graph` has.
  for (const RationalFunction& weight : weights_.all()) {
    if (weight.is_number() && weight.coefficient().sign() <= 0) throw Cancellation();
  }
}

void WeightedGraph::add_vertex(std::vector<Edge>& edges) {
  std::sort(edges.begin(), edges.end(), [](Edge a, Edge b) { return a.to < b.to; });
  for (std::size_t i = 0; i < edges.size();) {
    const Vertex to = edges[i].to;
    WeightId weight = edges[i++].weight;
    if (i < edges.size() && edges[i].to == to) {
      parts_.assign(1, weight);
      for (; i < edges.size() && edges[i].to == to; ++i) parts_.push_back(edges[i].weight);
      weight = weights_.sum_of(parts_);
    }
    if (weights_[weight].is_zero()) continue;
    targets_.push_back(to);
    weight_ids_.push_back(weight);
  }
  first_.push_back(targets_.size());
}

bool WeightedGraph::is_numeric() const {
  return std::all_of(weight_ids_.begin(), weight_ids_.end(),
                     [&](WeightId id) { return weights_[id].is_number(); });
}

FieldPointer WeightedGraph::field() const {
  const auto formula = std::ranges::find_if_not(weights_.all(), &RationalFunction::is_number);
  return formula != weights_.all().end() ? formula->field() : nullptr;
}

std::size_t WeightedGraph::variable_count() const {
  std::set<FactorId> factors;
  std::set<FactorId> variables;
  const auto add = [&](const Polynomial& polynomial) {
    for (FactorId variable = 0; variable < polynomial.degrees().size(); ++variable) {
      if (polynomial.degrees()[variable] > 0) variables.insert(variable);
    }
  };
  for (const RationalFunction& weight : weights_.all()) {
    if (weight.cofactor()) add(weight.cofactor());
    for (const Power& power : weight.powers()) {
      if (weight.field()->is_variable(power.factor)) {
        variables.insert(power.factor);
      } else if (factors.insert(power.factor).second) {
        add(weight.field()->factor(power.factor));
      }
    }
  }
  return variables.size();
}

WeightedGraph WeightedGraph::restricted_to(std::span<const Vertex> members) const {
  WeightedGraph result;
  std::unordered_map<WeightId, WeightId> kept;
  for (const Vertex from : members) {
    for (std::size_t i = first_[from]; i < first_[from + 1]; ++i) {
      // A member moves down by no more than the number of others, which is mostly small.
      const std::size_t last = std::min<std::size_t>(targets_[i], members.size());
      const std::size_t first = targets_[i] - std::min<std::size_t>(targets_[i], size() - members.size());
      const auto to = std::lower_bound(members.begin() + first, members.begin() + last, targets_[i]);
      ensure(to != members.end() && *to == targets_[i], "no edge leaves a closed class");
      const auto [entry, is_new] = kept.try_emplace(weight_ids_[i]);
      if (is_new) entry->second = result.weights_.intern(weights_[weight_ids_[i]]);
      result.targets_.push_back(static_cast<Vertex>(to - members.begin()));
      result.weight_ids_.push_back(entry->second);
    }
    result.first_.push_back(result.targets_.size());
  }
  return result;
}

WeightedGraph WeightedGraph::with_outside(std::span<const Vertex> members,
                                          const std::function<Vertex(Vertex)>& place_of) const {
  WeightedGraph result(weights_);
  const auto outside = static_cast<Vertex>(members.size());
  std::vector<Edge> row;
  for (const Vertex from : members) {
    for (const auto [to, weight] : edges(from)) {
      if (to != from) row.push_back({std::min(place_of(to), outside), weight});
    }
    result.add_vertex(row);
    row.clear();
  }
  result.add_vertex(row);
  return result;
}

WeightedGraph WeightedGraph::with_weights(std::span<const RationalFunction> weights) const {
  WeightedGraph result;
  std::vector<WeightId> ids;
  for (const RationalFunction& weight : weights) ids.push_back(result.weights_.intern(weight));
  std::vector<Edge> row;
  for (Vertex from = 0; from < size(); ++from) {
    row.clear();
    for (const auto [to, weight] : edges(from)) row.push_back({to, ids[weight]});
    result.add_vertex(row);
  }
  return result;
}

WeightedGraph WeightedGraph::reversed() const {
  WeightedGraph result(weights_);
  result.first_.assign(size() + std::size_t{2}, 0);
  for (const Vertex to : targets_) ++result.first_[to + 2];
  std::partial_sum(result.first_.begin(), result.first_.end(), result.first_.begin());
  result.targets_.resize(edge_count());
  result.weight_ids_.resize(edge_count());
  for (Vertex from = 0; from < size(); ++from) {
    for (const auto [to, weight] : edges(from)) {
      const std::size_t place = result.first_[to + 1]++;
      result.targets_[place] = from;
      result.weight_ids_[place] = weight;
    }
  }
  result.first_.pop_back();
  return result;
}

void WeightedGraph::add_to(Digest& digest) const {
  digest.add(std::as_bytes(std::span(first_)));
  digest.add(std::as_bytes(std::span(targets_)));
  digest.add(std::as_bytes(std::span(weight_ids_)));
}

}  // namespace mkc
