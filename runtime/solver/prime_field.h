#pragma once

#include <algorithm>
#include <cstdint>

namespace mkc {

/// The element x of a PrimeField, held as x * 2^32.
using Residue = std::uint32_t;

/// Montgomery's arithmetic modulo an odd prime below 2^31. It can drive an Elimination.
class PrimeField {
 public:
  /// A sum of products, kept below prime * 2^32.
  using Sum = std::uint64_t;

  explicit PrimeField(std::uint32_t prime) : prime_(prime), reciprocal_(prime), one_(encode(1)) {
    for (int round = 0; round < 4; ++round) reciprocal_ *= 2 - prime * reciprocal_;
  }

  std::uint32_t prime() const { return prime_; }
  /// The inverse of the prime modulo 2^32.
  std::uint32_t reciprocal() const { return reciprocal_; }
  Residue one() const { return one_; }
  Residue encode(std::uint32_t number) const { return (std::uint64_t{number} << 32U) % prime_; }
  std::uint32_t decode(Residue a) const { return reduce(a); }

  Residue plus(Residue a, Residue b) const { return std::min(a + b, a + b - prime_); }
  Residue minus(Residue a, Residue b) const { return std::min(a - b, a - b + prime_); }
  Residue times(Residue a, Residue b) const { return reduce(Sum{a} * b); }
  /// a*b + c*d.
  Residue dot(Residue a, Residue b, Residue c, Residue d) const { return reduce(Sum{a} * b + Sum{c} * d); }
  /// 0 for 0.
  Residue inverse(Residue a) const {
    Residue result = one_;
    for (std::uint32_t exponent = prime_ - 2; exponent != 0; exponent /= 2, a = times(a, a)) {
      if (exponent % 2 == 1) result = times(result, a);
    }
    return result;
  }

  void add(Sum& sum, Residue a) const { add_product(sum, a, one_); }
  void add_product(Sum& sum, Residue a, Residue b) const {
    const Sum total = sum + Sum{a} * b;
    sum = std::min(total, total - (Sum{prime_} << 32U));
  }
  void take(Residue& value, Sum& sum) const {
    value = reduce(sum);
    sum = 0;
  }
  void multiply(Residue& value, Residue a, Residue b) const { value = times(a, b); }
  void invert(Residue& value, Residue a) const { value = inverse(a); }

 private:
  Residue reduce(Sum sum) const {
    const std::uint32_t quotient = static_cast<std::uint32_t>(sum) * reciprocal_;
    return minus(static_cast<Residue>(sum >> 32U), static_cast<Residue>(Sum{quotient} * prime_ >> 32U));
  }

  std::uint32_t prime_;
  std::uint32_t reciprocal_;
  Residue one_;
};

}  // namespace mkc
