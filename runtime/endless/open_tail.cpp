#include "runtime/endless/open_tail.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "runtime/expression/closed_form.h"

namespace mkc::tails {
namespace {

constexpr const char* kFollowingPhases = "the phases of the counter were being followed";

struct RelationGraph {
  Vertex size() const { return static_cast<Vertex>(relation.size()); }
  std::span<const Vertex> successors(Vertex from) const { return relation[from]; }

  const std::vector<std::vector<Vertex>>& relation;
};

/// All that `found` lead to, and themselves.
std::vector<Vertex> closure_of(std::vector<Vertex> found, const std::vector<std::vector<Vertex>>& relation,
                               Budget& budget) {
  std::vector<bool> is_found(relation.size());
  for (const Vertex phase : found) is_found[phase] = true;
  for (std::size_t next = 0; next < found.size(); ++next) {
    budget.spend(Limit::Work, 10 + 2 * relation[found[next]].size(), kFollowingPhases);
    for (const Vertex to : relation[found[next]]) {
      if (!is_found[to]) found.push_back(to);
      is_found[to] = true;
    }
  }
  return found;
}

}  // namespace

OpenTail::OpenTail(const Tail& tail, std::span<const Mark> marks, RationalFunction killing,
                   const FieldPointer& field, Budget& budget)
    : roles(tail.phases, Role::Open),
      moves(tail.phases),
      jumps(tail.jumps),
      below(tail.below),
      leak(std::move(killing)),
      budget_(budget) {
  const FieldPointer& wide = wider(field);
  for (const Tail::Move& move : tail.moves) {
    if (move.from != move.to || move.step != 0) moves[move.from].push_back(move);
  }
  for (Tail::Link& jump : jumps) jump.weight = moved(jump.weight, field);
  for (Vertex phase = 0; phase < marks.size(); ++phase) {
    if (marks[phase] != Mark::Open) stop_in(phase, marks[phase] == Mark::Goal ? Role::Goal : Role::Barred);
  }
  const auto depends = [&](const Tail::Move& move) {
    return move.weight.field() == wide && mentions(move.weight, last_of(wide));
  };
  const auto rises = [](const Tail::Move& move) { return move.step > 0; };
  // With no move up, only the first level counts.
  varies = size() == 1 && std::ranges::any_of(moves[0], depends) && std::ranges::any_of(moves[0], rises);
  std::vector<RationalFunction> first_level = variables_of(field);
  first_level.emplace_back(1);
  for (std::vector<Tail::Move>& own : moves) {
    for (Tail::Move& move : own) {
      if (depends(move) && size() > 1)
        throw NoValue("the weights depend on the counter, and there is more than one phase");
      if (depends(move) && !varies) move.weight = composed(move.weight, first_level);
      move.weight = moved(move.weight, varies ? wide : field);
    }
  }
  find_classes();
  for (const Class& own : classes) {
    const auto stays = [&](Vertex phase) {
      return std::ranges::all_of(moves[phase], [](const Tail::Move& move) { return move.step == 0; });
    };
    if (!own.is_closed || !std::ranges::all_of(own.phases, stays)) continue;
    frozen.push_back(own);
    for (const Vertex phase : own.phases) stop_in(phase, Role::Frozen);
  }
  find_returns();
}

void OpenTail::stop_in(Vertex phase, Role role) {
  roles[phase] = role;
  moves[phase].clear();
  std::erase_if(jumps, [&](const Tail::Link& jump) { return jump.phase == phase; });
}

void OpenTail::find_classes() {
  Relation next(size());
  for (Vertex phase = 0; phase < size(); ++phase) {
    for (const Tail::Move& move : moves[phase]) next[phase].push_back(move.to);
  }
  const Components components(RelationGraph{next});
  classes.clear();
  for (std::uint32_t component = 0; component < components.count(); ++component) {
    const std::span<const Vertex> members = components.members(component);
    if (!is_open(members[0])) continue;
    Class& own = classes.emplace_back();
    own.phases.assign(members.begin(), members.end());
    const auto is_from_here = [&](const Tail::Link& jump) { return components.of(jump.phase) == component; };
    own.is_closed =
        components.is_closed(component) && leak.is_zero() && std::ranges::none_of(jumps, is_from_here);
    if (!own.is_closed) continue;
    std::map<Vertex, std::int64_t> heights{{members[0], 0}};
    for (const Vertex phase : closure_of({members[0]}, next, budget_)) {
      for (const Tail::Move& move : moves[phase]) {
        const std::int64_t height = heights[phase] + move.step;
        own.period = std::gcd(own.period, height - heights.try_emplace(move.to, height).first->second);
      }
    }
    for (const Vertex phase : varies ? std::span<const Vertex>() : members) {
      std::vector<WeightedGraph::Edge> edges;
      for (const Tail::Move& move : moves[phase]) {
        if (move.to != phase)
          edges.push_back({components.position(move.to), own.graph.weights().intern(move.weight)});
      }
      own.graph.add_vertex(edges);
    }
  }
}

// A rise, a stay on the next level and a fall count as one move, until that gives nothing new.
void OpenTail::find_returns() {
  level_with_.assign(size(), {});
  for (bool has_grown = true; has_grown;) {
    Relation next(size());
    for (Vertex phase = 0; phase < size(); ++phase) {
      std::set<Vertex> own;
      for (const Tail::Move& move : moves[phase]) {
        if (move.step == 0) own.insert(move.to);
      }
      for (const Vertex above : one_higher({phase})) {
        for (const Tail::Move& move : moves[above]) {
          if (move.step < 0) own.insert(move.to);
        }
      }
      next[phase].assign(own.begin(), own.end());
    }
    has_grown = false;
    for (Vertex phase = 0; phase < size(); ++phase) {
      std::vector<Vertex> found = closure_of({phase}, next, budget_);
      has_grown = has_grown || found.size() > level_with_[phase].size();
      level_with_[phase] = std::move(found);
    }
  }
  for (Vertex phase = 0; phase < size(); ++phase) higher_.push_back(one_higher({phase}));
}

std::vector<Vertex> OpenTail::one_higher(const std::vector<Vertex>& phases) const {
  std::set<Vertex> found;
  for (const Vertex phase : phases) {
    for (const Tail::Move& move : moves[phase]) {
      if (move.step <= 0) continue;
      budget_.spend(Limit::Work, 50 * level_with_[move.to].size(), kFollowingPhases);
      found.insert(level_with_[move.to].begin(), level_with_[move.to].end());
    }
  }
  return {found.begin(), found.end()};
}

const OpenTail::Trip& OpenTail::trip(Vertex entry) {
  const auto [place, is_new] = trips_.try_emplace(entry);
  Trip& own = place->second;
  if (!is_new) return own;
  own.is_seen = own.is_high = std::vector<bool>(size());
  const Components components(RelationGraph{higher_});
  std::vector<Vertex> climbing;
  for (const Vertex phase : closure_of(level_with_[entry], higher_, budget_)) {
    own.is_seen[phase] = true;
    if (components.members(components.of(phase)).size() > 1 || std::ranges::count(higher_[phase], phase) > 0)
      climbing.push_back(phase);
  }
  for (const Vertex phase : closure_of(climbing, higher_, budget_)) own.is_high[phase] = true;
  std::set<Vertex> exits;
  for (const Vertex phase : level_with_[entry]) {
    for (const Tail::Move& move : moves[phase]) {
      if (move.step < 0) exits.insert(below[move.to]);
    }
  }
  for (const Tail::Link& jump : jumps) {
    if (own.is_seen[jump.phase]) exits.insert(jump.state);
  }
  own.exits.assign(exits.begin(), exits.end());
  return own;
}

void OpenTail::drop_unseen() {
  const auto on_some_trip = [&](std::vector<bool> Trip::*property, Vertex phase) {
    return std::ranges::any_of(trips_, [&](const auto& own) { return (own.second.*property)[phase]; });
  };
  for (Vertex phase = 0; phase < size(); ++phase) {
    if (is_open(phase) && !on_some_trip(&Trip::is_seen, phase)) stop_in(phase, Role::Unseen);
  }
  varies = varies && is_open(0);
  find_classes();
  for (Class& own : classes) {
    own.is_high = on_some_trip(&Trip::is_high, own.phases[0]);
    if (own.is_closed && own.period == 0) {
      throw NoValue("from some phases the counter moves for ever among a few values, however high it is",
                    "give it a bound");
    }
  }
}

// A path through phases that are not high meets none twice.
std::vector<std::pair<Vertex, std::int64_t>> OpenTail::low_states(Vertex entry) {
  const Trip& own = trip(entry);
  std::vector<std::pair<Vertex, std::int64_t>> states;
  std::vector<Vertex> phases = level_with_[entry];
  for (std::int64_t level = 1; !phases.empty(); ++level, phases = one_higher(phases)) {
    std::erase_if(phases, [&](Vertex phase) { return own.is_high[phase]; });
    for (const Vertex phase : phases) states.emplace_back(phase, level);
  }
  return states;
}

}  // namespace mkc::tails
