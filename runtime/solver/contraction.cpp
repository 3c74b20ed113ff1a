// A sweep handles a long formula at every vertex. But a vertex with one predecessor or one successor can be
// bypassed without new edges, and that takes only the short formulas on its own edges. In a protocol these
// repeat from round to round, so each product and each sum is computed once.
//
// A gain is held as an edge to a vertex of its own, past the last.

#include "runtime/solver/contraction.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "runtime/support/text.h"

namespace mkc {
namespace {

using Edges = std::vector<WeightedGraph::Edge>;
using Gains = std::span<const Sparse<RationalFunction>>;

class Contraction {
 public:
  Contraction(const WeightedGraph& rates, const Components& components, Gains gains,
              std::span<const Vertex> starts, Budget& budget)
      : size_(rates.size()),
        budget_(budget),
        weights_(rates.weights()),
        rows_(size_),
        sources_(size_),
        is_kept_(size_),
        is_gone_(size_) {
    for (Vertex from = 0; from < size_; ++from) {
      const std::uint32_t own = components.of(from);
      is_kept_[from] = components.members(own).size() > 1 || components.is_closed(own);
      if (components.is_closed(own)) end_ = from;
      for (const WeightedGraph::Edge edge : rates.edges(from)) {
        if (edge.to != from) add(from, edge);
      }
    }
    for (std::size_t i = 0; i < gains.size(); ++i) {
      for (const auto& [vertex, value] : gains[i])
        add(vertex, {static_cast<Vertex>(size_ + i), weights_.intern(value)});
    }
    for (const Vertex start : starts) is_kept_[start] = true;
  }

  /// Returns how many vertices went.
  Vertex run() {
    constexpr std::int64_t kHighestDegree = 256;
    Vertex gone = 0;
    // Short formulas go first, so that like joins like.
    for (std::int64_t most = 1; most <= kHighestDegree; most *= 2) {
      for (Vertex vertex = 0; vertex < size_; ++vertex) gone += bypass(vertex, most) ? 1 : 0;
      for (Vertex vertex = size_; vertex-- > 0;) gone += bypass(vertex, most) ? 1 : 0;
    }
    return gone;
  }

  Contracted result(std::size_t gains, std::span<const Vertex> starts) const {
    Contracted smaller{.gains = std::vector<Sparse<RationalFunction>>(gains)};
    std::vector<Vertex> number;
    for (Vertex vertex = 0; vertex < size_; ++vertex) {
      number.push_back(static_cast<Vertex>(smaller.origins.size()));
      if (!is_gone_[vertex]) smaller.origins.push_back(vertex);
    }
    for (const Vertex start : starts) smaller.starts.push_back(number[start]);
    Edges edges;
    for (Vertex from = 0; from < size_; ++from) {
      if (is_gone_[from]) continue;
      edges.clear();
      for (const auto [to, weight] : rows_[from]) {
        if (to < size_) {
          edges.push_back({number[to], smaller.rates.weights().intern(weights_[weight])});
        } else {
          smaller.gains[to - size_].emplace_back(number[from], weights_[weight]);
        }
      }
      smaller.rates.add_vertex(edges);
    }
    return smaller;
  }

 private:
  static constexpr std::size_t kLongestRow = 16;

  void add(Vertex from, WeightedGraph::Edge edge) {
    Edges& row = rows_[from];
    const auto place = std::ranges::lower_bound(row, edge.to, {}, &WeightedGraph::Edge::to);
    if (place != row.end() && place->to == edge.to) {
      parts_ = {place->weight, edge.weight};
      place->weight = weights_.sum_of(parts_);
      return;
    }
    row.insert(place, edge);
    if (edge.to < size_) sources_[edge.to].push_back(from);
  }

  std::int64_t degree(WeightId id) {
    while (degrees_.size() <= id) {
      const RationalFunction& weight = weights_[static_cast<WeightId>(degrees_.size())];
      std::int64_t& total = degrees_.emplace_back(weight.cofactor() ? weight.cofactor().degree() : 0);
      for (const auto& [factor, exponent] : weight.powers())
        total += std::abs(exponent) * weight.field()->factor(factor).degree();
      total += static_cast<std::int64_t>(weight.coefficient().bits() / 64);
    }
    return degrees_[id];
  }

  /// `first` times `second` over `exit`.
  WeightId through(WeightId first, WeightId second, WeightId exit) {
    if (second == exit) return first;
    if (first == exit) return second;
    const auto [entry, is_new] = products_.try_emplace({first, second, exit});
    if (is_new)
      entry->second =
          weights_.intern(weights_[first] * weights_[second] * inverse_of_positive(weights_[exit]));
    return entry->second;
  }

  /// False if the vertex is to stay, or if a formula would pass the degree `most`.
  bool bypass(Vertex vertex, std::int64_t most) {
    if (is_kept_[vertex] || is_gone_[vertex] || rows_[vertex].size() > kLongestRow) return false;
    std::vector<Vertex>& sources = sources_[vertex];
    std::erase_if(sources, [&](Vertex source) { return is_gone_[source]; });
    const Edges& row = rows_[vertex];
    const auto is_onward = [&](WeightedGraph::Edge edge) { return edge.to < size_ && edge.to != end_; };
    if (sources.size() > 1 && std::ranges::count_if(row, is_onward) > 1) return false;
    const auto edge_from = [&](Vertex source) {
      return std::ranges::lower_bound(rows_[source], vertex, {}, &WeightedGraph::Edge::to);
    };
    for (const WeightedGraph::Edge edge : row) {
      for (const Vertex source : sources) {
        if (rows_[source].size() > kLongestRow ||
            degree(edge_from(source)->weight) + degree(edge.weight) > most)
          return false;
      }
    }

    budget_.spend(Limit::Work, 200 * sources.size() * row.size(),
                  "stretches without cycles were being shortened");
    parts_.clear();
    for (const auto [to, weight] : row) {
      if (to < size_) parts_.push_back(weight);
    }
    const WeightId exit = weights_.sum_of(parts_);
    for (const Vertex source : sources) {
      const WeightId first = edge_from(source)->weight;
      rows_[source].erase(edge_from(source));
      for (const auto [to, weight] : row) add(source, {to, through(first, weight, exit)});
    }
    rows_[vertex] = Edges();
    sources = std::vector<Vertex>();
    return is_gone_[vertex] = true;
  }

  Vertex size_;
  Vertex end_ = kNoVertex;
  Budget& budget_;
  WeightTable weights_;
  std::vector<Edges> rows_;
  std::vector<std::vector<Vertex>> sources_;
  std::vector<bool> is_kept_;
  std::vector<bool> is_gone_;
  std::vector<std::int64_t> degrees_;
  std::unordered_map<std::array<WeightId, 3>, WeightId, SequenceHash> products_;
  std::vector<WeightId> parts_;
};

}  // namespace

std::optional<Contracted> contracted(const WeightedGraph& rates, const Components& components, Gains gains,
                                     std::span<const Vertex> starts, Budget& budget) {
  Contraction contraction(rates, components, gains, starts, budget);
  const Vertex gone = contraction.run();
  if (gone < rates.size() / 4) return {};
  budget.plan().record(Method::Contraction, rates.size(), [&] {
    return fmt::format("Contracted stretches without cycles into single edges: {} became {}.",
                       counted(rates.size(), "state"), grouped(rates.size() - gone));
  });
  return contraction.result(gains.size(), starts);
}

}  // namespace mkc
