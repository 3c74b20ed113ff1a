#include "runtime/markov/sliced_steps.h"

#include <bit>
#include <cstring>

namespace mkc {
namespace {

/// Every 64-bit processor has these. Wider vectors gain nothing, since the entries are fetched one by one.
using TwoDoubles = double __attribute__((vector_size(16)));

TwoDoubles two_from(const double* first) {
  TwoDoubles pair;
  std::memcpy(&pair, first, sizeof pair);
  return pair;
}

}  // namespace

void multiply_slices(const SlicedMatrix<double>& matrix, std::size_t begin, std::size_t end,
                     const double* vector, double* product) {
  constexpr TwoDoubles kLeast{NativeSteps<double>::kNegligible, NativeSteps<double>::kNegligible};
  const std::size_t* first = matrix.first.data();
  const double* diagonal = matrix.diagonal.data();
  const std::uint32_t* columns = matrix.columns.data() + first[begin];
  const double* values = matrix.values.data() + first[begin];
  for (std::size_t slice = begin; slice < end; ++slice) {
    const std::size_t top = kSliceRows * slice;
    std::array<TwoDoubles, kSliceRows / 2> sums{};
#pragma GCC unroll 4
    for (std::size_t i = 0; i < sums.size(); ++i)
      sums[i] = two_from(diagonal + top + 2 * i) * two_from(vector + top + 2 * i);
    for (std::size_t left = first[slice + 1] - first[slice]; left > 0; left -= kSliceRows) {
#pragma GCC unroll 4
      for (std::size_t i = 0; i < sums.size(); ++i) {
        // One load fetches both indices.
        std::uint64_t both = 0;
        std::memcpy(&both, columns + 2 * i, sizeof both);
        constexpr unsigned kShift = std::endian::native == std::endian::little ? 0 : 32;
        const TwoDoubles entries{vector[static_cast<std::uint32_t>(both >> kShift)],
                                 vector[static_cast<std::uint32_t>(both >> (32 - kShift))]};
        const TwoDoubles term = two_from(values + 2 * i) * entries;
        sums[i] += term;
      }
      columns += kSliceRows;
      values += kSliceRows;
    }
#pragma GCC unroll 4
    for (std::size_t i = 0; i < sums.size(); ++i) {
      const TwoDoubles kept = sums[i] < kLeast ? TwoDoubles{} : sums[i];
      std::memcpy(product + top + 2 * i, &kept, sizeof kept);
    }
  }
}

}  // namespace mkc
