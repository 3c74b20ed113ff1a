#pragma once

#include <optional>
#include <vector>

#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// Balance equations in which some variables stand for their odds. The solution has the same degrees, but its
/// coefficients lose the binomials that powers of 1 - p bring, and so need far fewer primes.
class OddsSystem {
 public:
  /// Absent unless some variable is the chance of a coin: each weight has it only in powers of p and 1 - p.
  static std::optional<OddsSystem> of(const WeightedGraph& rates, Readings readings);

  const WeightedGraph& rates() const { return rates_; }
  Readings readings() const { return readings_; }
  /// Writes a solution, or its readings, in the variables as they were.
  void restore(std::vector<RationalFunction>& values) const;

 private:
  std::vector<FactorId> coins_;
  WeightedGraph rates_;
  std::vector<Sparse<RationalFunction>> readings_;
};

}  // namespace mkc
