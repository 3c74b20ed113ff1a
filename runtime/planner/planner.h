#pragma once

// The planner chooses how a system is reduced and solved. The methods in runtime/solver choose nothing.
//
//   long-run means   bisimulation, and then a balance
//   totals           bisimulation, contraction, and then a sweep with a balance for each component
//   exact balance    balance.cpp
//   float balance    float_system.cpp
//   steps in floats  bisimulation, and then choose_stepping
//
// Every choice rests on counts, never on a clock. Each shortcut asks the Plan first, and each step that is
// taken is recorded there.

#include <optional>
#include <span>
#include <vector>

#include "runtime/graph/components.h"
#include "runtime/solver/precision.h"
#include "runtime/solver/witness.h"

namespace mkc {

/// A row for each start, with a value for each question.
template <class Number>
using Table = std::vector<std::vector<Number>>;

/// The stationary distribution of a strongly connected graph.
template <class Number>
std::vector<Number> stationary_masses(const WeightedGraph& rates, Precision precision, Budget& budget);

/// Whether so many means are best read off the whole distribution.
bool needs_all_masses(std::size_t states, std::size_t rewards, const Budget& budget);

/// The mean of each of `rewards` under that distribution. Exact solves leave `evidence`.
template <class Number>
std::vector<Number> stationary_means(const WeightedGraph& rates, std::vector<Sparse<Number>> rewards,
                                     Precision precision, Budget& budget, Evidence& evidence);

/// The expected total of each of `gains` from each of `starts`, until the walk reaches the last vertex, which
/// alone is closed. Exact solves leave `evidence`, which refers to the graph and its components.
template <class Number>
Table<Number> expected_totals(const WeightedGraph& rates, const Components& components,
                              std::vector<Sparse<Number>> gains, std::span<const Vertex> starts,
                              Precision precision, Budget& budget, Evidence& evidence);

/// Whether so many steps in floats cost more than the search for a bisimulation.
bool is_worth_lumping_for_steps(const WeightedGraph& chain, double steps, const Budget& budget);

/// How a walk in floats gets to a fixed time.
enum class Stepping : std::uint8_t { Doubles, LongDoubles, Balls, Squaring };

struct WalkSize {
  const WeightedGraph& chain;
  double steps;          ///< The most that any question needs.
  std::int64_t squares;  ///< How often the matrix would be squared for so many.
  double roundings;      ///< That so many steps put into one entry.
  std::size_t walks;     ///< How many vectors would step.
  std::size_t times;     ///< How many powers of the matrix would be taken instead.
};

/// Each square doubles the error, and a small chance needs bits of its own.
inline std::int64_t bits_for_squares(Precision precision, std::int64_t squares) {
  return 2 * precision.working_bits() + squares;
}

/// It charges the work of squaring, if that is chosen.
Stepping choose_stepping(const WalkSize& size, Precision precision, Budget& budget);

/// The most work that goes into more bits than the machine's, where those would give a rougher answer.
inline double allowance_for_bits(const Budget& budget) {
  return static_cast<double>(budget.maximum(Limit::Work)) / 20;
}

}  // namespace mkc
