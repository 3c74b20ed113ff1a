#include "runtime/solver/cleared_rates.h"

#include <algorithm>
#include <unordered_map>

namespace mkc {

ClearedRates::ClearedRates(const WeightedGraph& rates, Readings readings) {
  // Vertices with the same set of weights share the work.
  struct Row {
    RationalFunction factor;
    std::vector<WeightId> cleared;  ///< The new weight for each of the old ones, in their order.
  };
  std::unordered_map<std::vector<WeightId>, Row, SequenceHash> rows;
  std::vector<WeightedGraph::Edge> edges;
  std::vector<WeightId> ids;
  for (Vertex from = 0; from < rates.size(); ++from) {
    edges.clear();
    ids.clear();
    for (std::size_t i = 0; i < rates.successors(from).size(); ++i) {
      if (rates.successors(from)[i] == from) continue;
      edges.push_back({rates.successors(from)[i], rates.weight_ids(from)[i]});
      ids.push_back(edges.back().weight);
    }
    std::sort(ids.begin(), ids.end());
    ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
    const auto [entry, is_new] = rows.try_emplace(ids);
    Row& row = entry->second;
    if (is_new) {
      std::vector<RationalFunction> weights;
      weights.reserve(ids.size());
      for (const WeightId id : ids) weights.push_back(rates.weights()[id]);
      row.factor = common_factor(weights);
      const RationalFunction inverse = row.factor.inverse();
      for (const RationalFunction& weight : weights) {
        const WeightId id = row.cleared.emplace_back(graph_.weights().intern(weight * inverse));
        if (!field_) field_ = graph_.weights()[id].field();
      }
    }
    for (WeightedGraph::Edge& edge : edges) {
      const auto rank = std::lower_bound(ids.begin(), ids.end(), edge.weight) - ids.begin();
      edge.weight = row.cleared[rank];
    }
    graph_.add_vertex(edges);
    factors_.push_back(row.factor);
  }
  for (std::size_t i = 0; field_ && i < readings.size(); ++i) clear(readings[i]);
}

void ClearedRates::clear(const Sparse<RationalFunction>& reading) {
  std::vector<RationalFunction> weights;
  weights.reserve(reading.size());
  for (const auto& [vertex, weight] : reading) weights.push_back(weight / factors_[vertex]);
  const RationalFunction inverse = units_.emplace_back(common_factor(weights)).inverse();
  std::vector<WeightedGraph::Edge>& cleared = readings_.emplace_back();
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (!weights[i].is_zero())
      cleared.push_back({reading[i].first, graph_.weights().intern(weights[i] * inverse)});
  }
}

void ClearedRates::restore(std::vector<RationalFunction>& masses) const {
  for (std::size_t i = 0; i < units_.size(); ++i) masses[i] = masses[i] * units_[i];
  if (!units_.empty()) return;
  // Only ratios matter, so keep the masses free of denominators.
  std::vector<RationalFunction> inverses;
  inverses.reserve(factors_.size());
  for (const RationalFunction& factor : factors_) inverses.push_back(factor.inverse());
  const RationalFunction unit = common_factor(inverses).inverse();
  for (std::size_t i = 0; i < masses.size(); ++i) masses[i] = masses[i] * (inverses[i] * unit);
}

}  // namespace mkc
