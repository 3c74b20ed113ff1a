#pragma once

#include "runtime/markov/problem.h"

namespace mkc {

/// The mean of a reward at some time, which in discrete time is a whole number.
template <class Number>
struct Snapshot {
  Rational time;
  Sparse<Number> reward;
};

/// For discrete time. The results are certified.
Table<RationalFunction> exact_means_at(const Problem& problem,
                                       std::span<const Snapshot<RationalFunction>> snapshots);

/// A float, and a proven bound on its distance from the truth.
struct Enclosure {
  double value = 0;
  double error = 0;
};

/// No reward may be above 1. In continuous time, the chain is uniformised.
Table<Enclosure> float_means_at(const Problem& problem, std::span<const Snapshot<double>> snapshots);

}  // namespace mkc
