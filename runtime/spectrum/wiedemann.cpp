// Wiedemann's method. For random vectors u and v, the numbers u M^i v satisfy the minimal polynomial of M,
// and no shorter recurrence. It is the last of the polynomials that are orthogonal for those moments. They
// follow from one another by three terms with no division and no branch, so all lanes take the same steps.

#include "runtime/spectrum/wiedemann.h"

#include "runtime/solver/lane_arithmetic.h"
#include "runtime/support/random.h"

namespace mkc {
namespace {

/// Sums of products, which are nearly all of the work.
class PortableSums {
 public:
  explicit PortableSums(const MixedLanes& lanes) : lanes_(lanes) {}

  void add(const Lanes& a, const Lanes& b) { lanes_.add_product(sum_, a, b); }
  void take(Lanes& value) { value = lanes_.value_of(std::exchange(sum_, {})); }

 private:
  const MixedLanes& lanes_;
  LaneSums sum_{};
};

#ifdef __x86_64__

/// As in lane_arithmetic.h, even and odd lanes are summed apart, and only the high half of a sum is reduced.
class Avx2Sums {
 public:
  explicit Avx2Sums(const MixedLanes& lanes) : primes_(lanes.primes()), reciprocals_(lanes.reciprocals()) {
    for (std::size_t i = 0; i < kLanes; ++i) excess_[i % 2][i | 1U] = primes_[i];
  }

  [[gnu::target("avx2")]] void add(const Lanes& a, const Lanes& b) {
#pragma GCC unroll 2
    for (std::size_t half = 0; half < 2; ++half) {
      accumulate(sums_[2 * half], _mm256_mul_epu32(at(a, half), at(b, half)), at(excess_[0], half));
      accumulate(sums_[2 * half + 1], _mm256_mul_epu32(odd(at(a, half)), odd(at(b, half))),
                 at(excess_[1], half));
    }
  }

  [[gnu::target("avx2")]] void take(Lanes& value) {
#pragma GCC unroll 2
    for (std::size_t half = 0; half < 2; ++half) {
      const __m256i prime = at(primes_, half);
      const __m256i reciprocal = at(reciprocals_, half);
      const __m256i rest =
          _mm256_blend_epi32(odd(reduced(sums_[2 * half], reciprocal, prime)),
                             reduced(sums_[2 * half + 1], odd(reciprocal), odd(prime)), 0xAA);
      reinterpret_cast<__m256i*>(&value)[half] = _mm256_min_epu32(rest, _mm256_add_epi32(rest, prime));
      sums_[2 * half] = sums_[2 * half + 1] = _mm256_setzero_si256();
    }
  }

 private:
  static const __m256i& at(const Lanes& lanes, std::size_t half) {
    return reinterpret_cast<const __m256i*>(&lanes)[half];
  }
  [[gnu::target("avx2")]] static __m256i odd(__m256i x) {
    return _mm256_shuffle_epi32(x, 0xF5);
  }
  [[gnu::target("avx2")]] static void accumulate(__m256i& sum, __m256i product, __m256i excess) {
    const __m256i total = _mm256_add_epi64(sum, product);
    sum = _mm256_min_epu32(total, _mm256_sub_epi32(total, excess));
  }
  [[gnu::target("avx2")]] static __m256i reduced(__m256i sum, __m256i reciprocal, __m256i prime) {
    return _mm256_sub_epi32(sum, _mm256_mul_epu32(_mm256_mul_epu32(sum, reciprocal), prime));
  }

  const Lanes& primes_;
  const Lanes& reciprocals_;
  std::array<Lanes, 2> excess_{};
  __m256i sums_[4]{};
};

#endif

template <class Sums>
std::vector<Lanes> last_orthogonal(const MixedLanes& lanes, const WeightedGraph& pattern,
                                   std::span<const Lanes> weights, Random random) {
  Sums sum(lanes);
  const auto dot = [&](std::span<const Lanes> a, const Lanes* b) {
    for (const Lanes& each : a) sum.add(each, *b++);
    Lanes value;
    sum.take(value);
    return value;
  };
  std::vector<Lanes> left(pattern.size());
  std::vector<Lanes> right(pattern.size());
  std::vector<Lanes> next(pattern.size());
  for (std::vector<Lanes>* vector : {&left, &right}) {
    for (Lanes& entry : *vector) entry.fill(static_cast<Residue>(random() >> 34U));
  }
  std::vector<Lanes> moments;
  std::vector<Lanes> before;
  std::vector<Lanes> current{lanes.one()};
  // The moments of a polynomial of degree k, times t^k and times t^(k + 1).
  Lanes norm_before = lanes.one();
  Lanes skew_before{};
  for (std::size_t k = 0; k < pattern.size(); ++k) {
    while (moments.size() < 2 * k + 2) {
      moments.push_back(dot(left, right.data()));
      for (Vertex row = 0; row < pattern.size(); ++row) {
        for (const auto [column, weight] : pattern.edges(row)) sum.add(weights[weight], right[column]);
        sum.take(next[row]);
      }
      std::swap(right, next);
    }
    const Lanes norm = dot(current, &moments[k]);
    if (norm == Lanes{}) break;
    const Lanes skew = dot(current, &moments[k + 1]);
    LaneSums mixed{};
    lanes.add_product(mixed, norm, skew_before);
    lanes.add_product(mixed, norm_before, lanes.negative(skew));
    const Lanes slope = lanes.times(norm, norm_before);
    const Lanes offset = lanes.value_of(mixed);
    const Lanes memory = lanes.negative(lanes.times(norm, norm));
    before.resize(k + 2);
    for (std::size_t i = 0; i <= k + 1; ++i) {
      sum.add(memory, before[i]);
      if (i > 0) sum.add(slope, current[i - 1]);
      if (i <= k) sum.add(offset, current[i]);
      sum.take(before[i]);
    }
    std::swap(before, current);
    norm_before = norm;
    skew_before = skew;
  }
  return current;
}

}  // namespace

double wiedemann_cost(const WeightedGraph& pattern, std::size_t degree) {
  return 2'000 + 6.0 * static_cast<double>(degree * (2 * pattern.edge_count() +
                                                     6 * std::size_t{pattern.size()} + 3 * degree));
}

std::vector<Lanes> minimal_polynomials(const MixedLanes& lanes, const WeightedGraph& pattern,
                                       std::span<const Lanes> weights, std::uint64_t seed) {
#ifdef __x86_64__
  if (supported_instruction_sets().back() != InstructionSet::Portable) {
    std::vector<Lanes> result;
    with_avx2(lanes.field(0), [&](const auto& /*arithmetic*/) {
      result = last_orthogonal<Avx2Sums>(lanes, pattern, weights, Random(seed));
    });
    return result;
  }
#endif
  return last_orthogonal<PortableSums>(lanes, pattern, weights, Random(seed));
}

}  // namespace mkc
