#pragma once

// What the graph alone says of a tail, for a walk that may stop in it.

#include <map>
#include <vector>

#include "runtime/algebra/one_variable.h"
#include "runtime/endless/endless_chain.h"

namespace mkc::tails {

/// A polynomial in the level for each phase. In one that is not Open, it is earned once.
using LevelReward = std::vector<Univariate>;

class OpenTail {
 public:
  enum class Role : std::uint8_t {
    Open,
    Goal,
    Barred,
    Frozen,  ///< The walk stays on its level, and among such phases, for ever.
    Unseen,
  };

  /// Phases that reach one another, if the level is high enough.
  struct Class {
    std::vector<Vertex> phases;
    bool is_closed = true;    ///< It is left only by a fall to the core.
    bool is_high = false;     ///< The walk can be in it on infinitely many levels.
    std::int64_t period = 0;  ///< The gcd of the rises of its cycles.
    WeightedGraph graph;      ///< Of one that is closed, if no weight varies.
  };

  /// Where the walk can go from one phase of level 1, until it leaves the tail.
  struct Trip {
    std::vector<bool> is_seen;  ///< For each phase.
    std::vector<bool> is_high;  ///< Likewise, on infinitely many levels.
    std::vector<Vertex> exits;  ///< States of the core.
  };

  /// The walk is killed at the rate `killing`.
  OpenTail(const Tail& tail, std::span<const Mark> marks, RationalFunction killing, const FieldPointer& field,
           Budget& budget);

  const Trip& trip(Vertex entry);
  /// Stops the walk in the phases that no trip so far has seen, which leaves less to solve.
  void drop_unseen();
  /// The phases and the levels, from 1, in which a trip can be but that are not high.
  std::vector<std::pair<Vertex, std::int64_t>> low_states(Vertex entry);

  Vertex size() const { return static_cast<Vertex>(roles.size()); }
  bool is_open(Vertex phase) const { return roles[phase] == Role::Open; }

  std::vector<Role> roles;
  /// From each phase, without loops. A weight lies in the wider field if and only if `varies`.
  std::vector<std::vector<Tail::Move>> moves;
  std::vector<Tail::Link> jumps;
  std::vector<Vertex> below;
  RationalFunction leak;
  bool varies = false;
  std::vector<Class> classes;  ///< Of the Open phases. No move leads to an earlier one.
  std::vector<Class> frozen;

 private:
  using Relation = std::vector<std::vector<Vertex>>;

  void stop_in(Vertex phase, Role role);
  void find_classes();
  void find_returns();
  /// Where the walk from `phases` can be one level higher, without being back on their level.
  std::vector<Vertex> one_higher(const std::vector<Vertex>& phases) const;

  Budget& budget_;
  Relation level_with_;  ///< Where it can be on the same level, without having been lower.
  Relation higher_;      ///< `one_higher` for each phase.
  std::map<Vertex, Trip> trips_;
};

}  // namespace mkc::tails
