#pragma once

#include <span>
#include <vector>

#include "runtime/solver/lanes.h"
#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// Montgomery's arithmetic on 16 residues, each modulo its own prime between 2^30 and 2^31.
class MixedLanes {
 public:
  /// Lane i gets the prime `i % fields.size()`.
  explicit MixedLanes(std::span<const PrimeField> fields) {
    for (std::size_t i = 0; i < kLanes; ++i) {
      const PrimeField& field = fields_.emplace_back(fields[i % fields.size()]);
      primes_[i] = field.prime();
      reciprocals_[i] = field.reciprocal();
      one_[i] = field.one();
      excess_[i] = PrimeField::Sum{field.prime()} << 32U;
    }
  }

  const PrimeField& field(std::size_t lane) const { return fields_[lane]; }
  const Lanes& one() const { return one_; }
  const Lanes& primes() const { return primes_; }
  const Lanes& reciprocals() const { return reciprocals_; }

  void add_product(LaneSums& __restrict sum, const Lanes& a, const Lanes& b) const {
    for (std::size_t i = 0; i < kLanes; ++i) {
      const PrimeField::Sum total = sum[i] + PrimeField::Sum{a[i]} * b[i];
      sum[i] = total - (excess_[i] & (0 - (total >> 63U)));
    }
  }
  Lanes value_of(const LaneSums& sum) const {
    Lanes value;
    for (std::size_t i = 0; i < kLanes; ++i) {
      const Residue quotient = static_cast<Residue>(sum[i]) * reciprocals_[i];
      const auto high = static_cast<Residue>(sum[i] >> 32U);
      const Residue rest = std::min(high, high - primes_[i]) -
                           static_cast<Residue>(PrimeField::Sum{quotient} * primes_[i] >> 32U);
      value[i] = std::min(rest, rest + primes_[i]);
    }
    return value;
  }
  Lanes times(const Lanes& a, const Lanes& b) const {
    LaneSums sum{};
    add_product(sum, a, b);
    return value_of(sum);
  }
  Lanes negative(Lanes a) const {
    for (std::size_t i = 0; i < kLanes; ++i) a[i] = a[i] == 0 ? 0 : primes_[i] - a[i];
    return a;
  }
  /// 0 for 0.
  Lanes inverse(Lanes a) const {
    for (std::size_t i = 0; i < kLanes; ++i) a[i] = fields_[i].inverse(a[i]);
    return a;
  }

 private:
  Lanes primes_{};
  Lanes reciprocals_{};
  Lanes one_{};
  LaneSums excess_{};
  std::vector<PrimeField> fields_;
};

/// The operations that `minimal_polynomials` takes for all lanes, if the result has this degree.
double wiedemann_cost(const WeightedGraph& pattern, std::size_t degree);

/// A multiple of the minimal polynomial of the matrix in each lane, from the constant coefficient up. In a
/// lane that was unlucky, the last coefficient is 0.
std::vector<Lanes> minimal_polynomials(const MixedLanes& lanes, const WeightedGraph& pattern,
                                       std::span<const Lanes> weights, std::uint64_t seed);

}  // namespace mkc
