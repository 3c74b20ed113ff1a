#include "runtime/markov/sliced_steps.h"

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

template <class Index>
void multiply_with(const SlicedMatrix<double>& matrix, const SliceColumn<Index>* columns, std::size_t begin,
                   std::size_t end, const double* vector, double* product) {
  constexpr TwoDoubles kLeast{NativeSteps<double>::kNegligible, NativeSteps<double>::kNegligible};
  const SlicedMatrix<double>::Slice* slices = matrix.slices.data();
  const double* diagonal = matrix.diagonal.data();
  const std::array<double, 2>* pairs = matrix.pairs.data();
  const SliceColumn<Index>* column = columns + slices[begin].first;
  for (std::size_t slice = begin; slice < end; ++slice) {
    const std::size_t top = kSliceRows * slice;
    const double* near = vector + slices[slice].base;
    std::array<TwoDoubles, kSliceRows / 2> sums{};
#pragma GCC unroll 4
    for (std::size_t i = 0; i < sums.size(); ++i)
      sums[i] = two_from(diagonal + top + 2 * i) * two_from(vector + top + 2 * i);
    for (const SliceColumn<Index>* last = columns + slices[slice + 1].first; column != last; ++column) {
#pragma GCC unroll 4
      for (std::size_t i = 0; i < sums.size(); ++i) {
        const TwoDoubles entries{near[column->places[2 * i]], near[column->places[2 * i + 1]]};
        const TwoDoubles term = two_from(pairs[column->pairs[i]].data()) * entries;
        sums[i] += term;
      }
    }
#pragma GCC unroll 4
    for (std::size_t i = 0; i < sums.size(); ++i) {
      const TwoDoubles kept = ((sums[i] < kLeast) & (sums[i] > -kLeast)) ? TwoDoubles{} : sums[i];
      std::memcpy(product + top + 2 * i, &kept, sizeof kept);
    }
  }
}

}  // namespace

void multiply_slices(const SlicedMatrix<double>& matrix, std::size_t begin, std::size_t end,
                     const double* vector, double* product) {
  matrix.wide.empty() ? multiply_with(matrix, matrix.narrow.data(), begin, end, vector, product)
                      : multiply_with(matrix, matrix.wide.data(), begin, end, vector, product);
}

}  // namespace mkc
