#pragma once

#include <array>
#include <functional>
#include <optional>

#include "compiler/chain/explore.h"
#include "compiler/chain/symbolic_run.h"
#include "runtime/endless/endless_chain.h"

namespace mkc {

/// Explores a program as far as a horizon, as `explore` does, and throws in place of giving nothing.
using Explore = std::function<Chain(Horizon&)>;

/// A program with one counter, as a finite core and up to two tails in which the moves repeat.
struct CounterChain {
  /// The states in which the counter has one sign, from some size on.
  struct Side {
    Stride step;                 ///< From one level to the next.
    std::vector<Vertex> phases;  ///< In `explored`, the states of level 1.
  };

  EndlessChain chain;
  Chain explored;            ///< The core, level 1, and a part of level 2.
  std::vector<Vertex> core;  ///< In `explored`, each state of the core. The starts come first.
  std::vector<Side> sides;   ///< For each tail.
  /// What must be positive, besides the weights of `explored`, for those of all levels to be so.
  std::vector<RationalFunction> leading_weights;
};

/// Is shown each phase with the level as a symbol, and the number of the stop that holds there, if any. All
/// that it runs there holds on every level in the end. Of several calls with one `first` state, the last
/// counts.
using PhaseObserver = std::function<void(LargeLevel& run, const Value& first, const Value& state,
                                         std::optional<std::size_t> stop)>;

/// Finds the level from which the rules repeat along `stride`, and proves that they do. `horizon` has the
/// starts, the stops, and perhaps a bound within which all is to be core. Throws Endless for a second
/// counter, and Irregular if the rules never repeat.
CounterChain counter_chain(const Program& program, const Stride& stride, Horizon horizon,
                           const Explore& explore, SymbolicRun::Query query = {},
                           const PhaseObserver& observe = {});

}  // namespace mkc
