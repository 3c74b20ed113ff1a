// Give mass 1 to each vertex of one lump, and none to the rest. If the net flow into a vertex then depends
// only on its own lump, and this holds for each lump, masses that are equal within lumps stay so. They do in
// the limit too, which is the solution.
//
// So start with one lump, and split lumps by the flow from each in turn. Once a lump has had its turn, the
// flow from its largest part follows from the others, so each edge is read O(log n) times (Hopcroft).

#include "runtime/solver/lumping.h"

#include <algorithm>
#include <numeric>
#include <span>
#include <unordered_map>
#include <utility>

#include "runtime/graph/components.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

class Refinement {
 public:
  Refinement(const WeightedGraph& rates, ModularPoint& at, Budget& budget)
      : rates_(rates),
        at_(at),
        budget_(budget),
        weights_(at(rates.weights().all())),
        order_(rates.size()),
        lump_of_(rates.size()),
        inflow_(rates.size()),
        lumps_{{0, rates.size()}} {
    std::iota(order_.begin(), order_.end(), 0);
    place_ = order_;
  }

  /// The lump of each vertex, or nothing once there are over `most`.
  std::optional<std::vector<Vertex>> run(Vertex most) && {
    for (wait(0); !waiting_.empty() && lumps_.size() <= most;) {
      Lump& source = lumps_[waiting_.back()];
      waiting_.pop_back();
      source.is_waiting = false;
      pour(std::span(order_).subspan(source.begin, source.size()));
      for (auto first = arrivals_.begin(); first != arrivals_.end();) {
        const auto last = std::find_if(first, arrivals_.end(),
                                       [&](const Arrival& next) { return next.lump != first->lump; });
        split({first, last});
        first = last;
      }
    }
    return lumps_.size() <= most ? std::optional(std::move(lump_of_)) : std::nullopt;
  }

 private:
  /// A stretch of `order_`.
  struct Lump {
    Vertex size() const { return end - begin; }

    Vertex begin;
    Vertex end;
    bool is_waiting = false;
  };

  struct Arrival {
    std::uint64_t inflow;
    Vertex lump;
    Vertex vertex;
  };

  void wait(Vertex lump) {
    if (!std::exchange(lumps_[lump].is_waiting, true)) waiting_.push_back(lump);
  }

  void add_inflow(Vertex to, std::uint64_t flow) {
    if (inflow_[to] == 0) touched_.push_back(to);
    inflow_[to] = at_.add(inflow_[to], flow);
  }

  /// Lists the vertices whose net flow from `sources` is not 0, by lump and then by flow.
  void pour(std::span<const Vertex> sources) {
    std::uint64_t edges = 0;
    for (const Vertex from : sources) {
      const std::span<const Vertex> targets = rates_.successors(from);
      const std::span<const WeightId> ids = rates_.weight_ids(from);
      std::uint64_t outflow = 0;
      for (std::size_t i = 0; i < targets.size(); ++i) {
        add_inflow(targets[i], weights_[ids[i]]);
        outflow = at_.add(outflow, weights_[ids[i]]);
      }
      add_inflow(from, at_.negative(outflow));
      edges += targets.size();
    }
    budget_.spend(Limit::Work, 10 * edges,
                  [&] { return counted(rates_.size(), "state") + " were being sorted into lumps"; });
    arrivals_.clear();
    for (const Vertex vertex : touched_) {
      const std::uint64_t inflow = std::exchange(inflow_[vertex], 0);
      const Vertex lump = lump_of_[vertex];
      if (inflow != 0 && lumps_[lump].size() > 1) arrivals_.push_back({inflow, lump, vertex});
    }
    touched_.clear();
    std::sort(arrivals_.begin(), arrivals_.end(), [](const Arrival& a, const Arrival& b) {
      return a.lump != b.lump ? a.lump < b.lump : a.inflow < b.inflow;
    });
  }

  /// Makes a new lump of each run of equal flows into one lump, which keeps the rest.
  void split(std::span<const Arrival> arrivals) {
    const Vertex whole = arrivals[0].lump;
    const auto first_part = static_cast<Vertex>(lumps_.size());
    for (auto first = arrivals.begin(); first != arrivals.end();) {
      const auto last = std::find_if(first, arrivals.end(),
                                     [&](const Arrival& next) { return next.inflow != first->inflow; });
      if (last - first == lumps_[whole].size()) break;
      const Vertex end = lumps_[whole].end;
      for (; first != last; ++first) {
        const Vertex place = --lumps_[whole].end;
        std::swap(order_[place], order_[place_[first->vertex]]);
        place_[order_[place_[first->vertex]]] = place_[first->vertex];
        place_[first->vertex] = place;
        lump_of_[first->vertex] = static_cast<Vertex>(lumps_.size());
      }
      lumps_.push_back({lumps_[whole].end, end});
    }
    Vertex spared = whole;
    for (Vertex part = first_part; part < lumps_.size(); ++part) {
      const bool is_larger = !lumps_[whole].is_waiting && lumps_[part].size() > lumps_[spared].size();
      wait(is_larger ? std::exchange(spared, part) : part);
    }
  }

  const WeightedGraph& rates_;
  const ModularPoint& at_;
  Budget& budget_;
  std::vector<std::uint64_t> weights_;
  std::vector<Vertex> order_;
  std::vector<Vertex> place_;  ///< In `order_`.
  std::vector<Vertex> lump_of_;
  std::vector<std::uint64_t> inflow_;  ///< All 0 outside `pour`.
  std::vector<Vertex> touched_;
  std::vector<Arrival> arrivals_;
  std::vector<Lump> lumps_;
  std::vector<Vertex> waiting_;
};

/// The members of a lump receive the same, so the first stands for all.
Lumping quotient(const WeightedGraph& rates, std::vector<Vertex> lump_of) {
  Lumping result{.lump_of = std::move(lump_of)};
  std::vector<Vertex> number(rates.size(), kNoVertex);
  std::vector<bool> is_first(rates.size());
  for (Vertex vertex = 0; vertex < rates.size(); ++vertex) {
    Vertex& lump = number[result.lump_of[vertex]];
    if (lump == kNoVertex) {
      lump = static_cast<Vertex>(result.sizes.size());
      result.sizes.push_back(0);
      is_first[vertex] = true;
    }
    result.lump_of[vertex] = lump;
    ++result.sizes[lump];
  }
  std::vector<std::vector<WeightedGraph::Edge>> rows(result.sizes.size());
  std::unordered_map<std::uint64_t, WeightId> multiples;
  for (Vertex from = 0; from < rates.size(); ++from) {
    for (std::size_t i = 0; i < rates.successors(from).size(); ++i) {
      const Vertex to = rates.successors(from)[i];
      if (!is_first[to] || result.lump_of[to] == result.lump_of[from]) continue;
      const WeightId weight = rates.weight_ids(from)[i];
      const std::int64_t size = result.sizes[result.lump_of[to]];
      const auto [entry, is_new] = multiples.try_emplace(static_cast<std::uint64_t>(size) << 32U | weight);
      if (is_new) entry->second = result.rates.weights().intern(rates.weights()[weight] * size);
      rows[result.lump_of[from]].push_back({result.lump_of[to], entry->second});
    }
  }
  for (std::vector<WeightedGraph::Edge>& row : rows) result.rates.add_vertex(row);
  return result;
}

}  // namespace

std::optional<Lumping> lump(const WeightedGraph& rates, Vertex most, ModularPoint at, Budget& budget) {
  std::optional<std::vector<Vertex>> lump_of;
  try {
    lump_of = Refinement(rates, at, budget).run(most);
  } catch (const DivisionByZero&) {
    return std::nullopt;  // The point is a pole.
  }
  if (!lump_of) return std::nullopt;
  Lumping lumping = quotient(rates, std::move(*lump_of));
  // Edges go missing if rates cancel, or vanish at the point.
  return Components(lumping.rates).count() == 1 ? std::optional(std::move(lumping)) : std::nullopt;
}

}  // namespace mkc
