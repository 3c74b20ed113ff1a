#include "runtime/solver/random_choices.h"

#include "runtime/algebra/residues.h"

namespace mkc {
namespace {

std::uint32_t pop(std::deque<std::uint32_t>& queue) {
  const std::uint32_t front = queue.front();
  queue.pop_front();
  return front;
}

}  // namespace

RandomChoices::RandomChoices(std::uint64_t seed, std::deque<std::uint32_t> primes,
                             std::deque<std::uint32_t> coordinates)
    : random_(seed), primes_(std::move(primes)), coordinates_(std::move(coordinates)) {}

PrimeField RandomChoices::prime() {
  constexpr std::uint64_t kLargest = (1ULL << 31U) - 1;  // A prime.
  while (true) {
    const auto prime = static_cast<std::uint32_t>(
        primes_.empty() ? next_prime(kLargest - 1 - below(kLargest / 4)) : pop(primes_));
    if (drawn_.insert(prime).second) return PrimeField(prime);
  }
}

Residue RandomChoices::coordinate(const PrimeField& field) {
  return coordinates_.empty() ? static_cast<Residue>(below(field.prime())) : field.encode(pop(coordinates_));
}

}  // namespace mkc
