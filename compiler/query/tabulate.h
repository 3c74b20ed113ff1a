#pragma once

// The solvers, on estimates. Each function gives a row for each start, and a column for each of its
// questions.

#include <optional>
#include <span>
#include <vector>

#include "compiler/chain/chain.h"
#include "compiler/query/estimate.h"
#include "runtime/markov/hitting.h"

namespace mkc {

/// A finite value in some states, and 0 in the rest. Few of the values differ.
struct Reward {
  Sparse<std::uint32_t> states;  ///< Each with its place in `values`.
  std::vector<Estimate> values;
  bool is_summed = false;  ///< For `tabulate_at`: over all the time up to its own.
};

/// What the questions of one table have in common.
struct Walk {
  const Chain& chain;
  std::span<const Mark> marks;
  std::span<const Vertex> starts;
  std::optional<double> tolerance;  ///< With one, it is solved in floats, to that relative error.
  Budget& budget;
};

Table<Estimate> tabulate_long_run(const Walk& walk, std::span<const Reward> rewards);
Table<Estimate> tabulate_reach(const Walk& walk, std::span<const Prospect> prospect);
/// The columns of the rewards come before those of the moments.
Table<Estimate> tabulate_totals(const Walk& walk, std::span<const Prospect> prospect,
                                std::span<const Reward> rewards, std::span<const std::uint64_t> moments);
/// Each reward has its own time.
Table<Estimate> tabulate_at(const Walk& walk, std::span<const Reward> rewards,
                            std::span<const Rational> times);
/// A state with no edge stays as it is.
Table<Estimate> tabulate_jump(const Walk& walk, std::span<const Reward> rewards);

/// A bound on the relative error of elimination in floats, which never subtracts.
Rational elimination_error(Vertex states);

}  // namespace mkc
