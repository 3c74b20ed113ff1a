#include "runtime/solver/chance.h"

#include "runtime/algebra/modular_point.h"
#include "runtime/algebra/residues.h"

namespace mkc {
namespace {

std::uint32_t pop(std::deque<std::uint32_t>& queue) {
  const std::uint32_t front = queue.front();
  queue.pop_front();
  return front;
}

}  // namespace

Chance::Chance(std::uint64_t seed, std::deque<std::uint32_t> primes, std::deque<std::uint32_t> coordinates)
    : random_(seed), primes_(std::move(primes)), coordinates_(std::move(coordinates)) {}

PrimeField Chance::prime() {
  constexpr std::uint64_t kLargest = (1ULL << 31U) - 1;  // A prime.
  while (true) {
    const auto prime = static_cast<std::uint32_t>(
        primes_.empty() ? next_prime(kLargest - 1 - below(kLargest / 4)) : pop(primes_));
    if (drawn_.insert(prime).second) return PrimeField(prime);
  }
}

Residue Chance::coordinate(const PrimeField& field) {
  return coordinates_.empty() ? static_cast<Residue>(below(field.prime())) : field.encode(pop(coordinates_));
}

bool Chance::certifies(const WeightedGraph& rates, const std::vector<RationalFunction>& masses) try {
  ModularPoint at(below(UINT64_MAX));
  std::vector<std::uint64_t> weights;
  for (const RationalFunction& weight : rates.weights().all()) weights.push_back(at(weight));
  std::vector<std::uint64_t> in(rates.size());
  std::vector<std::uint64_t> out(rates.size());
  bool has_mass = false;
  for (Vertex from = 0; from < rates.size(); ++from) {
    const std::uint64_t mass = at(masses[from]);
    has_mass |= mass != 0;
    for (std::size_t i = 0; i < rates.successors(from).size(); ++i) {
      const Vertex to = rates.successors(from)[i];
      const std::uint64_t flow = at.multiply(mass, weights[rates.weight_ids(from)[i]]);
      out[from] = at.add(out[from], flow);
      in[to] = at.add(in[to], flow);
    }
  }
  return has_mass && in == out;
} catch (const DivisionByZero&) {
  return false;  // The point is a pole, which proves nothing.
}

}  // namespace mkc
