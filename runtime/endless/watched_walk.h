#pragma once

// An endless walk, watched only as it enters a tail or comes back to the core. That is a small finite chain.
// The planner finds its moves through the core, and each tail finds its own.
//
// The vertices are the states of the core, then the phases of each tail on level 1, then one for the Goal,
// and one for every other end. Those that are watched are the nodes.

#include <deque>

#include "runtime/endless/excursions.h"
#include "runtime/markov/region.h"

namespace mkc::tails {

/// What a walk earns until it stops.
struct Earnings {
  Payoff<RationalFunction> core;
  std::vector<LevelReward> tails;
};

class WatchedWalk {
 public:
  struct Side {
    OpenTail tail;
    Vertex first;  ///< The vertex of its phase 0.
    std::unique_ptr<Excursions> excursions;
  };

  /// The walk is killed at the rate `leak`. This and the next two ask only the graph and the drifts.
  WatchedWalk(const Case& known, const RationalFunction& leak);

  /// Whether each class of phases that the walk can stay in has a drift of at most `most`.
  bool has_drifts_up_to(int most);
  /// The sets of vertices that the walk can end in, and never leaves. The Goal is one.
  const std::vector<std::vector<Vertex>>& ends();

  const Case& known() const { return known_; }
  std::deque<Side>& sides() { return sides_; }
  Vertex goal() const { return graph_.size() - 2; }
  Vertex lost() const { return graph_.size() - 1; }
  Vertex size() const { return graph_.size(); }
  bool is_state(Vertex vertex) const { return vertex < known_.problem.chain.core.size(); }
  bool is_entry(Vertex vertex) const { return !is_state(vertex) && vertex < goal(); }
  bool is_node(Vertex vertex) const { return is_node_[vertex]; }
  Side& side_of(Vertex entry);
  /// The closed class of the core that has these states.
  WeightedGraph graph_of(std::span<const Vertex> states) const { return graph_.restricted_to(states); }
  /// Whether the walk from each vertex can reach the Goal.
  std::vector<bool> hopeful();

  /// What is earned all the while, in the Open states and phases.
  Earnings running(const EndlessReward& reward) const;
  /// The same for the reward 1.
  Earnings time() const;

  /// The mean number of visits to each vertex that is a node, from `start`, until the walk is in one that
  /// does not go on, or is back in `start` if it `is_cycle`. For each k up to `order` there is one vector, in
  /// which a visit at the time T counts T^k/k!.
  std::vector<Exacts> visits(Vertex start, const std::vector<bool>& goes_on, bool is_cycle = false,
                             std::size_t order = 0);
  /// What each of `earnings` comes to between so many visits to each node and the next node.
  Exacts earned(const Exacts& visits, std::span<const Earnings> earnings);

 private:
  Mark mark_of(Vertex state) const;
  void build_graph(const RationalFunction& leak);
  void explore();
  /// The engine's problem, for the walk from `starts` until it leaves the core or is caught in it.
  Problem core_problem(std::span<const Vertex> starts) const;
  bool is_passed(Vertex vertex) const;
  /// For each k up to `order`, the moves from `nodes` to the next node, as `Excursions::exits` has them.
  std::vector<Rows> moves_from(const std::vector<Vertex>& nodes, std::size_t order);

  const Case& known_;
  InnerRoots roots_;
  std::deque<Side> sides_;
  WeightedGraph graph_;  ///< Only the Open states of the core have edges.
  Components components_;
  std::vector<std::vector<Vertex>> ways_;  ///< The successors of each vertex that is reached.
  std::vector<bool> is_reached_;
  std::vector<bool> is_node_;
  std::vector<std::vector<Vertex>> ends_;
};

/// That of one phase, in `wide`. It is 0 if the reward leaves it out.
RationalFunction reward_in(const EndlessReward& reward, std::size_t tail, Vertex phase,
                           const FieldPointer& wide);

/// The mean of each reward of the case in the long run. Throws NoSuchCase unless the walk is stable.
std::vector<ClosedForm> long_run_means(WatchedWalk& walk);

}  // namespace mkc::tails
