#include "runtime/solver/cleared_rates.h"

#include <algorithm>
#include <unordered_map>

namespace mkc {

ClearedRates::ClearedRates(const WeightedGraph& rates) {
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
}

void ClearedRates::restore(std::vector<RationalFunction>& masses) const {
  // Only ratios matter, so keep the masses free of denominators.
  std::vector<RationalFunction> inverses;
  inverses.reserve(factors_.size());
  for (const RationalFunction& factor : factors_) inverses.push_back(factor.inverse());
  const RationalFunction unit = common_factor(inverses).inverse();
  for (std::size_t i = 0; i < masses.size(); ++i) masses[i] = masses[i] * (inverses[i] * unit);
}

}  // namespace mkc
