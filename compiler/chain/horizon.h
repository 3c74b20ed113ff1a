#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "compiler/chain/counters.h"
#include "compiler/program/oracle.h"
#include "runtime/graph/labelled_graph.h"

namespace mkc {

/// What the horizons of earlier questions on one program have cost. Each time that this doubles, the explorer
/// tries whether the whole chain is at most twice as large, since that would serve all later questions.
struct EarlierParts {
  std::uint64_t states = 0;
  std::uint64_t next_try = 10'000;
};

/// How far a question can see from the start. A state on the horizon is made absorbing.
struct Horizon {
  std::uint64_t steps = UINT64_MAX;
  Vertex rows = kNoVertex;  ///< For a look at the first states, with no question: how many get their edges.
  std::vector<const Code*> stops;  ///< The walk ends in a state where one of these conditions holds.
  Oracle* oracle = nullptr;        ///< Theirs.
  std::function<void()> prepare;   ///< Sets their free variables.
  std::vector<Bound> bounds;       ///< A state outside one of these is on the horizon.
  std::vector<Value> starts;  ///< If there are any, they replace the program's, and are numbered in order.
  EarlierParts* earlier = nullptr;
  /// The explorer counts here the states that it made absorbing. With none, it has found the whole chain.
  std::uint64_t states_cut = 0;
};

}  // namespace mkc
