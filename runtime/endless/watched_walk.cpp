#include "runtime/endless/watched_walk.h"

#include <algorithm>

#include "runtime/support/ensure.h"

namespace mkc::tails {
namespace {

struct WaysGraph {
  Vertex size() const { return static_cast<Vertex>(ways.size()); }
  std::span<const Vertex> successors(Vertex from) const { return ways[from]; }

  const std::vector<std::vector<Vertex>>& ways;
};

}  // namespace

WatchedWalk::WatchedWalk(const Case& known, const RationalFunction& leak)
    : known_(known), roots_(known.field(), known.problem.domain, known.problem.budget) {
  const EndlessProblem& problem = known.problem;
  Vertex first = problem.chain.core.size();
  for (std::size_t i = 0; i < problem.chain.tails.size(); ++i) {
    std::span<const Mark> marks;
    if (!problem.phase_marks.empty()) marks = problem.phase_marks[i];
    sides_.push_back(
        {OpenTail(problem.chain.tails[i], marks, leak, known.field(), problem.budget), first, {}});
    first += problem.chain.tails[i].phases;
  }
  build_graph(leak);
  explore();
  for (Side& side : sides_) {
    side.tail.drop_unseen();
    side.excursions = side.tail.varies ? birth_death_excursions(side.tail, known)
                                       : repeating_excursions(side.tail, known, roots_);
  }
}

Mark WatchedWalk::mark_of(Vertex state) const {
  return known_.problem.marks.empty() ? Mark::Open : known_.problem.marks[state];
}

WatchedWalk::Side& WatchedWalk::side_of(Vertex entry) {
  return *std::find_if(sides_.rbegin(), sides_.rend(), [&](const Side& side) { return side.first <= entry; });
}

void WatchedWalk::build_graph(const RationalFunction& leak) {
  const EndlessChain& chain = known_.problem.chain;
  graph_ = WeightedGraph(chain.core.weights());
  std::vector<std::vector<WeightedGraph::Edge>> edges(chain.core.size());
  for (std::size_t i = 0; i < sides_.size(); ++i) {
    edges.resize(edges.size() + chain.tails[i].phases);
    for (const auto& [phase, state, weight] : chain.tails[i].entries)
      edges[state].push_back({sides_[i].first + phase, graph_.weights().intern(moved(weight, chain.field))});
  }
  edges.resize(edges.size() + 2);
  for (Vertex vertex = 0; vertex < edges.size(); ++vertex) {
    if (is_state(vertex) && mark_of(vertex) == Mark::Open) {
      for (const WeightedGraph::Edge edge : chain.core.edges(vertex)) edges[vertex].push_back(edge);
      if (!leak.is_zero())
        edges[vertex].push_back({static_cast<Vertex>(edges.size() - 1), graph_.weights().intern(leak)});
    } else {
      edges[vertex].clear();
    }
    graph_.add_vertex(edges[vertex]);
  }
  components_ = Components(graph_);
}

void WatchedWalk::explore() {
  ways_.resize(size());
  is_reached_ = is_node_ = std::vector<bool>(size());
  std::vector<Vertex> queue{known_.problem.start};
  is_reached_[queue[0]] = is_node_[queue[0]] = is_node_[goal()] = true;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Vertex vertex = queue[next];
    std::vector<Vertex>& ways = ways_[vertex];
    ways.assign(graph_.successors(vertex).begin(), graph_.successors(vertex).end());
    if (is_state(vertex) && mark_of(vertex) != Mark::Open)
      ways.push_back(mark_of(vertex) == Mark::Goal ? goal() : lost());
    if (is_entry(vertex)) {
      Side& side = side_of(vertex);
      const OpenTail::Trip& trip = side.tail.trip(vertex - side.first);
      ways = trip.exits;
      is_node_[vertex] = true;
      for (const Vertex exit : trip.exits) is_node_[exit] = true;
      for (Vertex phase = 0; phase < side.tail.size(); ++phase) {
        if (trip.is_seen[phase] && (!side.tail.is_open(phase) || !side.tail.leak.is_zero()))
          ways.push_back(side.tail.roles[phase] == OpenTail::Role::Goal ? goal() : lost());
      }
    }
    for (const Vertex to : ways) {
      if (!is_reached_[to]) queue.push_back(to);
      is_reached_[to] = true;
    }
  }
}

bool WatchedWalk::has_drifts_up_to(int most) {
  return std::ranges::all_of(sides_, [&](const Side& side) {
    return std::ranges::all_of(side.tail.classes, [&](const OpenTail::Class& own) {
      return !own.is_closed || !own.is_high || side.excursions->drift(own) <= most;
    });
  });
}

const std::vector<std::vector<Vertex>>& WatchedWalk::ends() {
  if (!ends_.empty()) return ends_;
  for (Vertex entry = known_.problem.chain.core.size(); entry < goal(); ++entry) {
    if (!is_reached_[entry]) continue;
    Side& side = side_of(entry);
    for (const OpenTail::Class& own : side.tail.classes) {
      if (!own.is_closed || !side.tail.trip(entry - side.first).is_high[own.phases[0]] ||
          side.excursions->drift(own) <= 0)
        continue;
      ways_[entry].push_back(lost());
      is_reached_[lost()] = true;
    }
  }
  const Components components(WaysGraph{ways_});
  for (const std::uint32_t component : components.closed()) {
    const std::span<const Vertex> members = components.members(component);
    if (is_reached_[members[0]]) ends_.emplace_back(members.begin(), members.end());
  }
  return ends_;
}

std::vector<bool> WatchedWalk::hopeful() {
  const Components components(WaysGraph{ways_});
  std::vector<bool> result(size());
  for (std::uint32_t component = components.count(); component-- > 0;) {
    const std::span<const Vertex> members = components.members(component);
    const bool can = std::ranges::any_of(members, [&](Vertex vertex) {
      return vertex == goal() || std::ranges::any_of(ways_[vertex], [&](Vertex to) { return result[to]; });
    });
    for (const Vertex vertex : members) result[vertex] = can;
  }
  return result;
}

RationalFunction reward_in(const EndlessReward& reward, std::size_t tail, Vertex phase,
                           const FieldPointer& wide) {
  if (tail >= reward.tails.size() || phase >= reward.tails[tail].size()) return 0;
  RationalFunction value = moved(reward.tails[tail][phase], wide);
  if (!factors_in(value, last_of(wide), true).empty())
    throw NoValue("what is measured must be a polynomial in the counter");
  return value;
}

Earnings WatchedWalk::running(const EndlessReward& reward) const {
  const FieldPointer& wide = wider(known_.field());
  Earnings earnings;
  for (const auto& [state, value] : reward.core) {
    if (!value.is_zero() && mark_of(state) == Mark::Open)
      earnings.core.running.emplace_back(state, moved(value, known_.field()));
  }
  for (std::size_t i = 0; i < sides_.size(); ++i) {
    LevelReward& own = earnings.tails.emplace_back(sides_[i].tail.size());
    for (Vertex phase = 0; phase < own.size(); ++phase) {
      if (sides_[i].tail.is_open(phase))
        own[phase] = coefficients_of(reward_in(reward, i, phase, wide), wide);
    }
  }
  return earnings;
}

Earnings WatchedWalk::time() const {
  EndlessReward one;
  for (Vertex state = 0; is_state(state); ++state) one.core.emplace_back(state, 1);
  for (const Side& side : sides_) one.tails.emplace_back(side.tail.size(), 1);
  return running(one);
}

Problem WatchedWalk::core_problem(std::span<const Vertex> starts) const {
  const EndlessProblem& problem = known_.problem;
  return {graph_, problem.chain.time, {}, starts, problem.precision, problem.budget, {}};
}

bool WatchedWalk::is_passed(Vertex vertex) const {
  return !components_.is_closed(components_.of(vertex));
}

std::vector<Rows> WatchedWalk::moves_from(const std::vector<Vertex>& nodes, std::size_t order) {
  std::vector<Rows> moves(order + 1, Rows(size()));
  std::vector<Vertex> states;
  for (const Vertex node : nodes) {
    if (is_state(node)) states.push_back(node);
    for (std::size_t k = 0; k <= order && is_entry(node); ++k) {
      Side& side = side_of(node);
      for (const auto& [exit, chance] : side.excursions->exits(k)[node - side.first]) {
        if (!chance.is_zero()) moves[k][node][exit == kNoVertex ? goal() : exit] = chance;
      }
    }
  }
  const Problem problem = core_problem(states);
  Region<RationalFunction> region(problem, [&](Vertex vertex) { return is_passed(vertex); });
  std::map<Vertex, Payoff<RationalFunction>> arrivals;
  for (const Vertex exit : region.exits()) {
    if (is_entry(exit) || (is_state(exit) && mark_of(exit) == Mark::Goal))
      arrivals[is_entry(exit) ? exit : goal()].final.emplace_back(exit, 1);
  }
  // With one way out, its chance needs no solve.
  const bool is_certain =
      order == 0 && arrivals.size() == 1 && arrivals.begin()->second.final.size() == region.exits().size();
  if (is_certain) {
    for (const Vertex state : states) moves[0][state][arrivals.begin()->first] = 1;
    return moves;
  }
  std::vector<Payoff<RationalFunction>> payoffs;
  for (const auto& [to, payoff] : arrivals) payoffs.push_back(payoff);
  // Each order is the total of the one before, which is therefore needed in every state.
  for (std::size_t k = 0; k <= order && !payoffs.empty(); ++k) {
    std::vector<Vertex> starts = states;
    if (k < order) starts.insert(starts.end(), region.states().begin(), region.states().end());
    const Table<RationalFunction> table = region.values(payoffs, starts);
    std::size_t j = 0;
    for (const auto& [to, payoff] : arrivals) {
      payoffs[j] = {};
      for (std::size_t i = 0; i < starts.size(); ++i) {
        if (table[i][j].is_zero()) continue;
        if (i < states.size()) moves[k][starts[i]][to] = table[i][j];
        if (i >= states.size()) payoffs[j].running.emplace_back(starts[i], table[i][j]);
      }
      ++j;
    }
  }
  return moves;
}

std::vector<Exacts> WatchedWalk::visits(Vertex start, const std::vector<bool>& goes_on, bool is_cycle,
                                        std::size_t order) {
  std::vector<Vertex> nodes;
  std::vector<Vertex> moving;
  std::vector<Vertex> place_of(size(), kNoVertex);
  for (Vertex vertex = 0; vertex < size(); ++vertex) {
    if (!is_node_[vertex]) continue;
    place_of[vertex] = static_cast<Vertex>(nodes.size());
    nodes.push_back(vertex);
    if (goes_on[vertex]) moving.push_back(vertex);
  }
  // Each order, by the places of the nodes that it leads to and from.
  std::vector<Rows> arrivals;
  for (const Rows& moves : moves_from(moving, order)) {
    Rows& rows = arrivals.emplace_back(nodes.size());
    for (const Vertex from : moving) {
      Exact total;
      for (const auto& [to, chance] : moves[from]) {
        ensure(is_node_[to], "a walk leaves a tail only where the graph says");
        if (!is_cycle || to != start) rows[place_of[to]][place_of[from]] = chance;
        if (is_cycle) total += chance;
      }
      ensure(!is_cycle || (total - 1).is_zero(), "a recurrent walk loses nothing");
    }
  }
  Rows balance = arrivals[0];
  for (Vertex place = 0; place < nodes.size(); ++place) balance[place][place] -= 1;
  const Equations equations(std::move(balance), known_.problem.budget);
  std::vector<Exacts> by_places;
  std::vector<Exacts> result;
  for (std::size_t k = 0; k <= order; ++k) {
    Exacts right(nodes.size());
    if (k == 0) right[place_of[start]] = -1;
    for (std::size_t i = 1; i <= k; ++i) {
      const Exacts later = arrivals[i] * by_places[k - i];
      for (Vertex place = 0; place < nodes.size(); ++place)
        (right[place] -= later[place]).charge(known_.problem.budget);
    }
    by_places.push_back(equations.solve(right));
    Exacts& own = result.emplace_back(size());
    for (Vertex place = 0; place < nodes.size(); ++place) own[nodes[place]] = by_places[k][place];
  }
  return result;
}

Exacts WatchedWalk::earned(const Exacts& visits, std::span<const Earnings> earnings) {
  Exacts totals(earnings.size());
  std::vector<Vertex> states;
  for (Vertex state = 0; is_state(state); ++state) {
    if (!visits[state].is_zero()) states.push_back(state);
  }
  std::vector<Payoff<RationalFunction>> payoffs;
  for (const Earnings& own : earnings) payoffs.push_back(own.core);
  const Problem problem = core_problem(states);
  Region<RationalFunction> region(problem, [&](Vertex vertex) { return is_passed(vertex); });
  const Table<RationalFunction> table = region.values(payoffs, states);
  for (std::size_t j = 0; j < earnings.size(); ++j) {
    for (std::size_t i = 0; i < states.size(); ++i) totals[j] += visits[states[i]] * table[i][j];
    for (std::size_t i = 0; i < sides_.size(); ++i) {
      const auto first = visits.begin() + sides_[i].first;
      const Exacts entered(first, first + sides_[i].tail.size());
      if (are_zero(entered)) continue;
      const Exacts own = sides_[i].excursions->totals(earnings[j].tails[i]);
      for (Vertex phase = 0; phase < own.size(); ++phase) totals[j] += entered[phase] * own[phase];
    }
  }
  return totals;
}

}  // namespace mkc::tails
