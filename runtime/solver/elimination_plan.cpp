// Markowitz's order. Eliminating a vertex joins each of its predecessors to each of its successors, so take
// next the vertex with the fewest such pairs, add the edges that this makes, and repeat.

#include "runtime/solver/elimination_plan.h"

#include <algorithm>
#include <bit>
#include <queue>

#include <cmath>
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// A graph that loses vertices and gains edges.
class ShrinkingGraph {
 public:
  explicit ShrinkingGraph(const WeightedGraph& graph)
      : nodes_(graph.size()), remaining_((graph.size() + 63) / 64, ~0ULL), scratch_(remaining_.size()) {
    for (Vertex from = 0; from < graph.size(); ++from) {
      for (const Vertex to : graph.successors(from)) {
        if (to != from) connect(from, to);
      }
    }
  }

  bool contains(Vertex vertex) const { return has(remaining_, vertex); }
  std::uint64_t pairs(Vertex vertex) const { return nodes_[vertex].in_degree * nodes_[vertex].out_degree; }
  std::size_t edge_count() const { return edge_count_; }
  /// Every successor that the vertex has had.
  const std::vector<Vertex>& successors(Vertex vertex) const { return nodes_[vertex].successors; }

  /// Calls `touched` on each neighbour afterwards. Returns the number of paths that were added to edges.
  template <class Touched>
  std::uint64_t eliminate(Vertex vertex, const Touched& touched) {
    Node& node = nodes_[vertex];
    remaining_[vertex / 64] &= ~bit(vertex);
    const auto is_gone = [&](Vertex other) { return !contains(other); };
    std::erase_if(node.predecessors, is_gone);
    targets_ = node.successors;
    std::erase_if(targets_, is_gone);
    std::uint64_t paths = 0;
    for (const Vertex from : node.predecessors) {
      --nodes_[from].out_degree;
      if (targets_.size() == 1 && targets_[0] == from) continue;
      paths += targets_.size();
      bypass(from, node);
    }
    for (const Vertex to : targets_) --nodes_[to].in_degree;
    for (const Vertex from : node.predecessors) touched(from);
    for (const Vertex to : targets_) touched(to);
    node.predecessors = std::vector<Vertex>();
    node.successor_set = Set();
    return paths;
  }

 private:
  using Set = std::vector<std::uint64_t>;
  struct Node {
    std::vector<Vertex> successors;
    std::vector<Vertex> predecessors;
    /// Kept once it is no larger than the list, so that neither hubs nor the dense end are scanned.
    Set successor_set;
    std::uint64_t in_degree = 0;
    std::uint64_t out_degree = 0;
  };

  static std::uint64_t bit(Vertex vertex) { return 1ULL << (vertex % 64); }
  static bool has(const Set& set, Vertex vertex) { return (set[vertex / 64] & bit(vertex)) != 0; }

  void connect(Vertex from, Vertex to) {
    Node& node = nodes_[from];
    node.successors.push_back(to);
    nodes_[to].predecessors.push_back(from);
    ++node.out_degree;
    ++nodes_[to].in_degree;
    ++edge_count_;
    if (!node.successor_set.empty()) {
      node.successor_set[to / 64] |= bit(to);
    } else if (node.successors.size() > remaining_.size() + 8) {
      node.successor_set.resize(remaining_.size());
      for (const Vertex known : node.successors) node.successor_set[known / 64] |= bit(known);
    }
  }

  /// Joins `from` to `targets_`, the remaining successors of `through`.
  void bypass(Vertex from, const Node& through) {
    const Node& node = nodes_[from];
    const auto join_all_but = [&](const Set& known) {
      for (const Vertex to : targets_) {
        if (to != from && !has(known, to)) connect(from, to);
      }
    };
    if (node.successor_set.empty()) {
      for (const Vertex to : node.successors) scratch_[to / 64] |= bit(to);
      join_all_but(scratch_);
      for (const Vertex to : node.successors) scratch_[to / 64] = 0;
    } else if (through.successor_set.empty() || targets_.size() < remaining_.size()) {
      join_all_but(node.successor_set);
    } else {
      for (std::size_t word = 0; word < remaining_.size(); ++word) {
        std::uint64_t missing = through.successor_set[word] & remaining_[word] & ~node.successor_set[word];
        for (; missing != 0; missing &= missing - 1) {
          const auto to = static_cast<Vertex>(64 * word + std::countr_zero(missing));
          if (to != from) connect(from, to);
        }
      }
    }
  }

  std::vector<Node> nodes_;
  Set remaining_;
  Set scratch_;
  std::vector<Vertex> targets_;
  std::size_t edge_count_ = 0;
};

}  // namespace

void EliminationPlan::Triangle::append(std::span<const Step> row) {
  columns.insert(columns.end(), row.begin(), row.end());
  first.push_back(columns.size());
  Step run = 0;
  while (run < row.size() && row[row.size() - 1 - run] == row.back() - run) ++run;
  runs.push_back(run);
}

EliminationPlan::EliminationPlan(const WeightedGraph& graph, Vertex root, Budget& budget, std::uint64_t runs)
    : steps_(graph.size()) {
  constexpr std::uint64_t kEdgesPerTerm = 8;
  ShrinkingGraph rest(graph);
  // A vertex is queued again at once if it gets cheaper, but only when its turn comes if it gets dearer.
  using Candidate = std::pair<std::uint64_t, Vertex>;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue;
  std::vector<std::uint64_t> queued(graph.size(), UINT64_MAX);
  const auto offer = [&](Vertex vertex) {
    if (vertex == root || rest.pairs(vertex) >= queued[vertex]) return;
    queue.emplace(queued[vertex] = rest.pairs(vertex), vertex);
  };
  for (Vertex vertex = 0; vertex < graph.size(); ++vertex) offer(vertex);
  const auto progress = [&] {
    return "eliminating " + grouped(order_.size()) + " of " + counted(graph.size(), "state") + " had made " +
           counted(rest.edge_count(), "edge");
  };
  order_.reserve(graph.size());
  while (!queue.empty()) {
    const auto [pairs, vertex] = queue.top();
    queue.pop();
    if (!rest.contains(vertex) || pairs != queued[vertex]) continue;
    if (pairs != rest.pairs(vertex)) {
      queue.emplace(queued[vertex] = rest.pairs(vertex), vertex);
      continue;
    }
    budget.spend(Limit::Work, 1 + pairs / 16, progress);
    budget.check(Limit::Terms, std::max(rest.edge_count(), pairs) / kEdgesPerTerm, progress);
    updates_ += rest.eliminate(vertex, offer);
    // Each vertex that is left has about this many neighbours, and the fill will mostly make it more.
    const double neighbours =
        std::min(std::sqrt(static_cast<double>(pairs)), static_cast<double>(graph.size() - order_.size()));
    const double ahead =
        neighbours * neighbours * (static_cast<double>(graph.size() - order_.size()) - 2 * neighbours / 3);
    budget.foresee(static_cast<double>(runs) * (static_cast<double>(updates_) + ahead / 2), progress);
    order_.push_back(vertex);
  }
  if (root != kNoVertex) order_.push_back(root);

  for (Step step = 0; step < size(); ++step) steps_[order_[step]] = step;
  std::vector<Step> row;
  for (Step step = 0; step + 1 < size(); ++step) {
    row.clear();
    for (const Vertex to : rest.successors(order_[step])) row.push_back(steps_[to]);
    std::sort(row.begin(), row.end());
    const auto middle = std::lower_bound(row.begin(), row.end(), step);
    lower_.append({row.begin(), middle});
    upper_.append({middle, row.end()});
  }
}

bool may_eliminate_quickly(const WeightedGraph& graph) {
  constexpr std::size_t kFewEdges = 100'000;
  std::size_t edges = 0;
  double in_order = 0;
  for (Vertex from = 0; from < graph.size(); ++from) {
    double reach = 0;
    for (const Vertex to : graph.successors(from)) {
      // The edges to the first vertex fill only one column.
      if (to == from || to == 0) continue;
      ++edges;
      reach = std::max(reach, std::abs(static_cast<double>(to) - from));
    }
    in_order += reach * reach;
  }
  return edges <= kFewEdges || 2 * edges <= 5 * std::size_t{graph.size()} ||
         in_order <= static_cast<double>(quick_elimination(graph));
}

}  // namespace mkc
