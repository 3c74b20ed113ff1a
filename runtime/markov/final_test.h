#pragma once

// Every exact answer is tested here, against the chain as it was before any reduction, at two points modulo
// primes that are drawn from a hash of the chain and the answer. Each `test_` function throws InternalError
// if its claim fails, and records the test in the plan.

#include <span>

#include "runtime/algebra/partial_fractions.h"
#include "runtime/markov/problem.h"

namespace mkc {

/// That `values[i][j]` is the expected value of `payoffs[j]` from `starts[i]`, until the walk is in a state
/// whose place is kNoVertex.
struct TotalsClaim {
  const WeightedGraph& chain;
  std::span<const Vertex> place_of;
  std::span<const Payoff<RationalFunction>> payoffs;
  std::span<const Vertex> starts;
  const Table<RationalFunction>& values;
};

/// `evidence` is on the places.
void test_totals(const TotalsClaim& claim, const Evidence& evidence, Budget& budget);

/// For totals that were found without the planner. It refers to the graph and its components.
Evidence evidence_by_elimination(const WeightedGraph& rates, const Components& components,
                                 std::vector<Sparse<RationalFunction>> gains, Budget& budget);

/// That `means` are those of `rewards` under the stationary distribution of a strongly connected chain.
void test_means(const WeightedGraph& chain, std::span<const Sparse<RationalFunction>> rewards,
                std::span<const RationalFunction> means, const Evidence& evidence, Budget& budget);

/// That `masses` are that distribution.
void test_masses(const WeightedGraph& chain, std::span<const RationalFunction> masses, Budget& budget);

/// That `values[i][j]` is `snapshots[j]` from start i. It takes the steps again.
void test_steps(const Problem& problem, std::span<const Snapshot<RationalFunction>> snapshots,
                const Table<RationalFunction>& values);

/// That `poles[i][j]` are those of the transform of `snapshots[j]` from start i. It sets the first terms of
/// the series in time against powers of the matrix.
void test_poles(const Problem& problem, std::span<const Snapshot<RationalFunction>> snapshots,
                const Table<PartialFractions>& poles);

/// That `values[i][j]` is the mean of `rewards[j]` after the first move from start i.
void test_jumps(const Problem& problem, std::span<const Sparse<RationalFunction>> rewards,
                const Table<RationalFunction>& values);

}  // namespace mkc
