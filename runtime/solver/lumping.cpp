// Give mass 1 to each vertex of one lump, and none to the rest. If the net flow into a vertex then depends
// only on its own lump, and this holds for each lump, masses that are equal within lumps stay so. They do in
// the limit too, which is the solution.
//
// So start with one lump, and split lumps by the flow from each in turn. Once a lump has had its turn, the
// flow from its largest part follows from the others, so each edge is read O(log n) times (Hopcroft).
//
// A bisimulation is the same refinement of the transposed matrix.

#include "runtime/solver/lumping.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <span>
#include <unordered_map>
#include <utility>

#include "runtime/graph/components.h"
#include "runtime/solver/certificate.h"
#include "runtime/support/random.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

class Refinement {
 public:
  /// Flow follows the edges of `paths`, which is `rates` or its reverse.
  Refinement(const WeightedGraph& rates, const WeightedGraph& paths, ModularPoint& at, Budget& budget)
      : rates_(paths),
        at_(at),
        budget_(budget),
        weights_(at(rates.weights().all())),
        order_(rates.size()),
        lump_of_(rates.size()),
        outflow_(rates.size()),
        inflow_(rates.size()),
        lumps_{{0, rates.size()}} {
    std::iota(order_.begin(), order_.end(), 0);
    place_ = order_;
    for (Vertex from = 0; from < rates.size(); ++from) {
      for (const WeightId id : rates.weight_ids(from)) outflow_[from] = at.add(outflow_[from], weights_[id]);
    }
    wait(0);
  }

  void separate(std::span<const std::uint32_t> colours) {
    for (Vertex vertex = 0; vertex < colours.size(); ++vertex)
      arrivals_.push_back({colours[vertex], 0, vertex});
    sort_arrivals();
    split(arrivals_);
  }

  /// The lump of each vertex, or nothing once there are over `most`.
  std::optional<std::vector<Vertex>> run(Vertex most) {
    while (!waiting_.empty() && lumps_.size() <= most) {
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
      for (std::size_t i = 0; i < targets.size(); ++i) add_inflow(targets[i], weights_[ids[i]]);
      add_inflow(from, at_.negative(outflow_[from]));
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
    sort_arrivals();
  }

  void sort_arrivals() {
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
  std::vector<std::uint64_t> outflow_;
  std::vector<std::uint64_t> inflow_;  ///< All 0 outside `pour`.
  std::vector<Vertex> touched_;
  std::vector<Arrival> arrivals_;
  std::vector<Lump> lumps_;
  std::vector<Vertex> waiting_;
};

/// Numbers the lumps by their first members, which it marks. The result has no rates yet.
Lumping numbered(std::vector<Vertex> lump_of, std::vector<bool>& is_first) {
  Lumping result{.lump_of = std::move(lump_of)};
  std::vector<Vertex> number(result.lump_of.size(), kNoVertex);
  is_first.resize(number.size());
  for (Vertex vertex = 0; vertex < number.size(); ++vertex) {
    Vertex& lump = number[result.lump_of[vertex]];
    if (lump == kNoVertex) {
      lump = static_cast<Vertex>(result.sizes.size());
      result.sizes.push_back(0);
      is_first[vertex] = true;
    }
    result.lump_of[vertex] = lump;
    ++result.sizes[lump];
  }
  return result;
}

/// The members of a lump receive the same, so the first stands for all.
Lumping quotient(const WeightedGraph& rates, std::vector<Vertex> lump_of) {
  std::vector<bool> is_first;
  Lumping result = numbered(std::move(lump_of), is_first);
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

/// The members of a lump send the same, so the first stands for all.
Lumping walk_on_lumps(const WeightedGraph& rates, std::vector<Vertex> lump_of) {
  std::vector<bool> is_first;
  Lumping result = numbered(std::move(lump_of), is_first);
  result.rates = WeightedGraph(rates.weights());
  std::vector<WeightedGraph::Edge> row;
  for (Vertex from = 0; from < rates.size(); ++from) {
    if (!is_first[from]) continue;
    row.clear();
    for (const auto [to, weight] : rates.edges(from)) {
      if (result.lump_of[to] != result.lump_of[from]) row.push_back({result.lump_of[to], weight});
    }
    result.rates.add_vertex(row);
  }
  return result;
}

/// Whether `apply` does to a random vector on the lumps what it does to that vector on their members.
bool commutes(const WeightedGraph& rates, const Lumping& lumping, decltype(&drifts) apply,
              bool counts_members) {
  HashStream words = challenge("lumps", rates, {});
  return holds_at_random_points(words, [&](ModularPoint& at) {
    std::vector<std::uint64_t> on_lumps(lumping.sizes.size());
    for (std::uint64_t& value : on_lumps) value = words() % at.prime();
    const std::vector<std::uint64_t> on_members =
        apply(rates, at(rates.weights().all()), lumping.on_members(on_lumps), at);
    on_lumps = apply(lumping.rates, at(lumping.rates.weights().all()), on_lumps, at);
    for (Vertex vertex = 0; vertex < rates.size(); ++vertex) {
      const Vertex lump = lumping.lump_of[vertex];
      if (at.multiply(on_members[vertex], counts_members ? lumping.sizes[lump] : 1) != on_lumps[lump])
        return false;
    }
    return true;
  });
}

}  // namespace

bool certifies_lumping(const WeightedGraph& rates, const Lumping& lumping) {
  return commutes(rates, lumping, net_inflows, true);
}

std::optional<Lumping> certified_lumps(const WeightedGraph& rates, Vertex most, Budget& budget) {
  std::optional<Lumping> lumping;
  if (const Vertex worthwhile = most_lumps_worth_having(rates.size());
      worthwhile > 0 && budget.plan().allows(Method::Lumping))
    lumping = lump(rates, std::min(most, worthwhile), ModularPoint(Random(kLumpingSeed)), budget);
  if (!lumping || !certifies_lumping(rates, *lumping)) return {};
  budget.plan().record(Method::Lumping, rates.size(), [&] {
    return fmt::format("Lumped states of equal mass: {} became {}.", grouped(rates.size()),
                       grouped(lumping->rates.size()));
  });
  return lumping;
}

std::optional<Lumping> bisimulation(const WeightedGraph& rates, std::span<const std::uint32_t> colours,
                                    Vertex most, ModularPoint at, Budget& budget) try {
  const WeightedGraph reversed = rates.reversed();
  Refinement refinement(rates, reversed, at, budget);
  refinement.separate(colours);
  std::optional<std::vector<Vertex>> lump_of = refinement.run(most);
  if (!lump_of) return std::nullopt;
  Lumping lumping = walk_on_lumps(rates, std::move(*lump_of));
  return commutes(rates, lumping, drifts, false) ? std::optional(std::move(lumping)) : std::nullopt;
} catch (const DivisionByZero&) {
  return std::nullopt;  // The point is a pole.
}

std::optional<Lumping> lump(const WeightedGraph& rates, Vertex most, ModularPoint at, Budget& budget) {
  std::optional<std::vector<Vertex>> lump_of;
  try {
    lump_of = Refinement(rates, rates, at, budget).run(most);
  } catch (const DivisionByZero&) {
    return std::nullopt;  // The point is a pole.
  }
  if (!lump_of) return std::nullopt;
  Lumping lumping = quotient(rates, std::move(*lump_of));
  // Edges go missing if rates cancel, or vanish at the point.
  return Components(lumping.rates).count() == 1 ? std::optional(std::move(lumping)) : std::nullopt;
}

}  // namespace mkc
