#pragma once

#include <cstdint>
#include <deque>
#include <unordered_set>

#include "runtime/solver/prime_field.h"
#include "runtime/support/random.h"

namespace mkc {

/// The random choices of the solvers' searches. They are seeded, so an input can make them unlucky, but that
/// only costs time: each result must pass `certifies_balance`, which does not use them.
class RandomChoices {
 public:
  /// Tests give `primes` and `coordinates` to be drawn first.
  explicit RandomChoices(std::uint64_t seed, std::deque<std::uint32_t> primes = {},
                         std::deque<std::uint32_t> coordinates = {});

  /// One that has not been drawn before, just below 2^31.
  PrimeField prime();
  Residue coordinate(const PrimeField& field);
  std::uint64_t below(std::uint64_t bound) { return random_.below(bound); }

 private:
  Random random_;
  std::deque<std::uint32_t> primes_;
  std::deque<std::uint32_t> coordinates_;
  std::unordered_set<std::uint32_t> drawn_;
};

}  // namespace mkc
