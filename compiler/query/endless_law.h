#pragma once

#include "compiler/analysis/scalar.h"
#include "compiler/query/chain_instance.h"

namespace mkc {

/// What goes with the answers on an endless chain.
struct EndlessFacts {
  bool assumes_stable = false;
  std::optional<FormulaTree> stable;  ///< Absent if it always holds.
};

/// Absent unless the chain has been found to be endless.
std::optional<EndlessFacts> endless_facts(ChainInstance& instance);
/// A clause, or nothing if no condition has been assumed.
std::string note_on_stability(ChainInstance& instance);

/// The stationary distribution of a chain with one counter.
struct EndlessLaw {
  struct Masses {
    std::vector<std::string> labels;
    std::vector<Scalar> values;
  };
  /// The states whose labels have `variable` in them, for each of its values from `first` on.
  struct Formulas : Masses {
    std::string variable;
    std::int64_t first;
    bool falls;  ///< Whether its values go down from there.
  };

  EndlessFacts facts;
  std::vector<RationalFunction> weights;  ///< What must be positive.
  std::string counters;                   ///< As in a message.
  Masses core;
  std::vector<Formulas> tails;  ///< Empty in floats.
  std::optional<Ball> rest;     ///< In floats, the mass of all the other states.
};

EndlessLaw endless_law(const CompiledChain& compiled, bool in_floats);

}  // namespace mkc
