#pragma once

#include <array>

#include "compiler/chain/network_tables.h"
#include "compiler/chain/state_store.h"

namespace mkc {

/// Lists the edges out of states of a network. Each thread has its own.
class Successors {
 public:
  /// The edges of several states, end to end.
  struct Edges {
    std::size_t size() const { return weights.size(); }
    void truncate(std::size_t count);

    PackedStates targets;
    std::vector<WeightId> weights;
    /// The branches that made each edge, if they are asked for.
    std::vector<std::vector<const Network::Branch*>> makers;
  };

  Successors(NetworkTables& tables, const StateStore& states, Budget& budget);

  /// Uses only what the tables know, and touches nothing that is shared. Adds nothing if that is not enough.
  bool try_to_add(Vertex from, Edges& edges);
  /// Lets the tables learn what they lack.
  void add(Vertex from, Edges& edges, bool with_makers);

 private:
  struct Outcome {
    const Network::Branch* branch;
    WeightId weight;
    std::size_t first_value;  ///< Of those that it writes, in `values_`.
  };
  struct Group {
    std::uint64_t tested = 0;  ///< At which visit.
    std::uint64_t evaluated = 0;
    std::vector<NetworkTables::Command*> enabled;
    std::vector<Outcome> outcomes;
  };

  void visit(Vertex from, Edges& edges);
  /// Notes a miss, and then gives 0 in its place.
  std::uint32_t noted(std::uint32_t known);
  template <class Compute>
  std::uint32_t ask(Lookup& lookup, const Compute& compute);
  std::size_t count_enabled(std::uint32_t number);
  std::int64_t value_of(const Network::Write& write, Lookup& lookup);
  WeightId product(WeightId a, WeightId b);
  void evaluate(Group& group);
  void combine(std::span<const std::uint32_t> groups, WeightId weight);

  NetworkTables& tables_;
  const Network& network_;
  const StateStore& states_;
  Budget& budget_;
  std::array<std::pair<std::uint64_t, WeightId>, 512> recent_products_{};  ///< Weight 0 is 1, so no key is 0.
  std::uint64_t visits_ = 0;

  // These are of the current visit.
  bool may_learn_ = false;
  bool with_makers_ = false;
  bool has_missed_ = false;
  Edges* edges_ = nullptr;
  std::vector<Group> groups_;
  std::vector<std::int64_t> now_;
  std::vector<std::int64_t> next_;
  std::vector<std::int64_t> values_;
  std::vector<const std::vector<std::uint32_t>*> open_;
  std::vector<const Network::Branch*> taken_;
  std::vector<WeightId> parts_;
};

}  // namespace mkc
