#pragma once

#include <cstdint>
#include <deque>
#include <unordered_set>
#include <vector>

#include "runtime/solver/prime_field.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/support/random.h"

namespace mkc {

/// Every random choice of the solvers. Bad luck costs them time, and `certifies` keeps it from the answer.
class Chance {
 public:
  /// Tests give `primes` and `coordinates` to be drawn first.
  explicit Chance(std::uint64_t seed, std::deque<std::uint32_t> primes = {},
                  std::deque<std::uint32_t> coordinates = {});

  /// One that has not been drawn before, just below 2^31.
  PrimeField prime();
  Residue coordinate(const PrimeField& field);
  std::uint64_t below(std::uint64_t bound) { return random_.below(bound); }

  /// Whether `masses` are not all zero, and balance `rates` at a new point modulo a new prime of 62 bits.
  bool certifies(const WeightedGraph& rates, const std::vector<RationalFunction>& masses);

 private:
  Random random_;
  std::deque<std::uint32_t> primes_;
  std::deque<std::uint32_t> coordinates_;
  std::unordered_set<std::uint32_t> drawn_;
};

}  // namespace mkc
