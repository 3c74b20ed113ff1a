#pragma once

// The arithmetic of a PrimeField on 16 residues at once, for each instruction set.
//
// The vector units multiply the even 32-bit lanes into 64 bits, so even and odd lanes are summed apart. To
// keep a sum below prime * 2^32 it is enough to reduce its high half, as min(h, h - prime).
//
// Only functions marked with a target hold such instructions, and no vector is passed by value, so the rest
// of the program runs on any processor.

#ifdef __x86_64__
#include <immintrin.h>
#endif

#include "runtime/solver/lanes.h"

namespace mkc {

class PortableLanes {
 public:
  explicit PortableLanes(const PrimeField& field) : field_(field) {}

  void add_product(LaneSums& sum, const Lanes& a, const Lanes& b) const {
    for (std::size_t i = 0; i < kLanes; ++i) field_.add_product(sum[i], a[i], b[i]);
  }
  void take(Lanes& value, LaneSums& sum) const {
    for (std::size_t i = 0; i < kLanes; ++i) field_.take(value[i], sum[i]);
  }
  void multiply(Lanes& value, const Lanes& a, const Lanes& b) const {
    for (std::size_t i = 0; i < kLanes; ++i) value[i] = field_.times(a[i], b[i]);
  }
  void subtract(Lanes& value, const Lanes& a, const Lanes& b) const {
    for (std::size_t i = 0; i < kLanes; ++i) value[i] = field_.minus(a[i], b[i]);
  }
  static void broadcast(Lanes& value, Residue a) { value.fill(a); }

 private:
  PrimeField field_;
};

#ifdef __x86_64__

class Avx2Lanes {
 public:
  [[gnu::target("avx2")]] explicit Avx2Lanes(const PrimeField& field)
      : prime_(_mm256_set1_epi32(static_cast<int>(field.prime()))),
        high_prime_(_mm256_slli_epi64(prime_, 32)),
        reciprocal_(_mm256_set1_epi32(static_cast<int>(field.reciprocal()))) {}

  [[gnu::target("avx2")]] void add_product(LaneSums& sum, const Lanes& a, const Lanes& b) const {
#pragma GCC unroll 2
    for (std::size_t half = 0; half < 2; ++half) {
      const __m256i x = at(a, half);
      const __m256i y = at(b, half);
      accumulate(at(sum, 2 * half), _mm256_mul_epu32(x, y));
      accumulate(at(sum, 2 * half + 1), _mm256_mul_epu32(odd(x), odd(y)));
    }
  }
  [[gnu::target("avx2")]] void take(Lanes& value, LaneSums& sum) const {
#pragma GCC unroll 2
    for (std::size_t half = 0; half < 2; ++half) {
      at(value, half) = reduce(at(sum, 2 * half), at(sum, 2 * half + 1));
      at(sum, 2 * half) = at(sum, 2 * half + 1) = _mm256_setzero_si256();
    }
  }
  [[gnu::target("avx2")]] void multiply(Lanes& value, const Lanes& a, const Lanes& b) const {
#pragma GCC unroll 2
    for (std::size_t half = 0; half < 2; ++half) {
      const __m256i x = at(a, half);
      const __m256i y = at(b, half);
      at(value, half) = reduce(_mm256_mul_epu32(x, y), _mm256_mul_epu32(odd(x), odd(y)));
    }
  }
  [[gnu::target("avx2")]] void subtract(Lanes& value, const Lanes& a, const Lanes& b) const {
#pragma GCC unroll 2
    for (std::size_t half = 0; half < 2; ++half)
      at(value, half) = wrap(_mm256_sub_epi32(at(a, half), at(b, half)));
  }
  [[gnu::target("avx2")]] static void broadcast(Lanes& value, Residue a) {
    at(value, 0) = at(value, 1) = _mm256_set1_epi32(static_cast<int>(a));
  }

 private:
  static __m256i& at(auto& lanes, std::size_t i) {
    return reinterpret_cast<__m256i*>(&lanes)[i];
  }
  static const __m256i& at(const Lanes& lanes, std::size_t i) {
    return reinterpret_cast<const __m256i*>(&lanes)[i];
  }
  [[gnu::target("avx2")]] static __m256i odd(__m256i x) {
    return _mm256_shuffle_epi32(x, 0xF5);
  }
  [[gnu::target("avx2")]] __m256i wrap(__m256i x) const {
    return _mm256_min_epu32(x, _mm256_add_epi32(x, prime_));
  }
  [[gnu::target("avx2")]] void accumulate(__m256i& sum, __m256i product) const {
    const __m256i total = _mm256_add_epi64(sum, product);
    sum = _mm256_min_epu32(total, _mm256_sub_epi32(total, high_prime_));
  }
  [[gnu::target("avx2")]] __m256i cancel_low_half(__m256i x) const {
    return _mm256_sub_epi32(x, _mm256_mul_epu32(_mm256_mul_epu32(x, reciprocal_), prime_));
  }
  [[gnu::target("avx2")]] __m256i reduce(__m256i evens, __m256i odds) const {
    return wrap(_mm256_blend_epi32(odd(cancel_low_half(evens)), cancel_low_half(odds), 0xAA));
  }

  __m256i prime_;
  __m256i high_prime_;
  __m256i reciprocal_;
};

class Avx512Lanes {
 public:
  [[gnu::target("avx512f")]] explicit Avx512Lanes(const PrimeField& field)
      : prime_(_mm512_set1_epi32(static_cast<int>(field.prime()))),
        high_prime_(_mm512_maskz_mov_epi32(0xAAAA, prime_)),
        reciprocal_(_mm512_set1_epi32(static_cast<int>(field.reciprocal()))) {}

  [[gnu::target("avx512f")]] void add_product(LaneSums& sum, const Lanes& a, const Lanes& b) const {
    const __m512i x = at(a, 0);
    const __m512i y = at(b, 0);
    accumulate(at(sum, 0), product(x, y));
    accumulate(at(sum, 1), product(odd(x), odd(y)));
  }
  [[gnu::target("avx512f")]] void take(Lanes& value, LaneSums& sum) const {
    at(value, 0) = reduce(at(sum, 0), at(sum, 1));
    at(sum, 0) = at(sum, 1) = _mm512_setzero_si512();
  }
  [[gnu::target("avx512f")]] void multiply(Lanes& value, const Lanes& a, const Lanes& b) const {
    at(value, 0) = reduce(product(at(a, 0), at(b, 0)), product(odd(at(a, 0)), odd(at(b, 0))));
  }
  [[gnu::target("avx512f")]] void subtract(Lanes& value, const Lanes& a, const Lanes& b) const {
    at(value, 0) = wrap(_mm512_sub_epi32(at(a, 0), at(b, 0)));
  }
  [[gnu::target("avx512f")]] static void broadcast(Lanes& value, Residue a) {
    at(value, 0) = _mm512_set1_epi32(static_cast<int>(a));
  }

 private:
  // Under full masks these are the plain instructions, whose own intrinsics draw false warnings from GCC 12.
  [[gnu::target("avx512f")]] static __m512i product(__m512i x, __m512i y) {
    return _mm512_maskz_mul_epu32(0xFF, x, y);
  }
  [[gnu::target("avx512f")]] static __m512i least(__m512i x, __m512i y) {
    return _mm512_maskz_min_epu32(0xFFFF, x, y);
  }
  [[gnu::target("avx512f")]] static __m512i odd(__m512i x) {
    return _mm512_maskz_shuffle_epi32(0xFFFF, x, _MM_PERM_DDBB);
  }

  static __m512i& at(auto& lanes, std::size_t i) { return reinterpret_cast<__m512i*>(&lanes)[i]; }
  static const __m512i& at(const Lanes& lanes, std::size_t i) {
    return reinterpret_cast<const __m512i*>(&lanes)[i];
  }
  [[gnu::target("avx512f")]] __m512i wrap(__m512i x) const { return least(x, _mm512_add_epi32(x, prime_)); }
  [[gnu::target("avx512f")]] void accumulate(__m512i& sum, __m512i term) const {
    const __m512i total = _mm512_add_epi64(sum, term);
    sum = least(total, _mm512_sub_epi32(total, high_prime_));
  }
  [[gnu::target("avx512f")]] __m512i cancel_low_half(__m512i x) const {
    return _mm512_sub_epi32(x, product(product(x, reciprocal_), prime_));
  }
  [[gnu::target("avx512f")]] __m512i reduce(__m512i evens, __m512i odds) const {
    return wrap(
        _mm512_mask_shuffle_epi32(cancel_low_half(odds), 0x5555, cancel_low_half(evens), _MM_PERM_DDBB));
  }

  __m512i prime_;
  __m512i high_prime_;
  __m512i reciprocal_;
};

#endif

/// Completes the operations of one instruction set to an arithmetic that can drive an Elimination.
template <class Instructions>
class LaneArithmetic : public Instructions {
 public:
  explicit LaneArithmetic(const PrimeField& field) : Instructions(field), scalars_(field) {
    this->broadcast(one_, field.one());
  }

  /// A copy that a job can keep in registers.
  const PrimeField& field() const { return scalars_; }
  const Lanes& one() const { return one_; }
  void add(LaneSums& sum, const Lanes& a) const { this->add_product(sum, a, one_); }
  void scale(Lanes& value, const Lanes& a, Residue b) const {
    Lanes copies;
    this->broadcast(copies, b);
    this->multiply(value, a, copies);
  }
  void multiply_by_power(Lanes& value, const Lanes& base, std::uint64_t exponent) const {
    Lanes square = base;
    for (; exponent != 0; exponent /= 2) {
      if (exponent % 2 == 1) this->multiply(value, value, square);
      if (exponent > 1) this->multiply(square, square, square);
    }
  }
  /// By Fermat's little theorem, so 0 goes to 0.
  void invert(Lanes& value, const Lanes& a) const {
    Lanes result = one_;
    multiply_by_power(result, a, scalars_.prime() - 2);
    value = result;
  }

 private:
  PrimeField scalars_;
  Lanes one_{};
};

#ifdef __x86_64__
[[gnu::target("avx2"), gnu::flatten]] void with_avx2(const PrimeField& field, const auto& job) {
  job(LaneArithmetic<Avx2Lanes>(field));
}

[[gnu::target("avx512f"), gnu::flatten]] void with_avx512(const PrimeField& field, const auto& job) {
  job(LaneArithmetic<Avx512Lanes>(field));
}
#endif

/// Calls `job(arithmetic)`, inlined into a function that is compiled for `set`.
void with_lanes([[maybe_unused]] InstructionSet set, const PrimeField& field, const auto& job) {
#ifdef __x86_64__
  if (set == InstructionSet::Avx512) return with_avx512(field, job);
  if (set == InstructionSet::Avx2) return with_avx2(field, job);
#endif
  job(LaneArithmetic<PortableLanes>(field));
}

}  // namespace mkc
