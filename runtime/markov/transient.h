#pragma once

#include "runtime/markov/problem.h"

namespace mkc {

/// The mean of a reward at some time, which in discrete time is a whole number.
template <class Number>
struct Snapshot {
  Rational time;
  Sparse<Number> reward;
  bool is_cumulative = false;  ///< It is the sum over the steps before that time, or the integral up to it.

  bool counts_at(const Rational& step) const { return is_cumulative ? step < time : step == time; }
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
