// Wiedemann's method. For random vectors u and v, the numbers u M^i v satisfy the minimal polynomial of M,
// and no shorter recurrence. It is the last of the polynomials that are orthogonal for those moments. They
// follow from one another by three terms with no division and no branch, so all lanes take the same steps.

#include "runtime/spectrum/wiedemann.h"

#include "runtime/solver/lane_arithmetic.h"
#include "runtime/support/random.h"

namespace mkc {
namespace {

Lanes dot(const MixedLanes& lanes, std::span<const Lanes> a, const Lanes* b) {
  LaneSums sum{};
  for (const Lanes& each : a) lanes.add_product(sum, each, *b++);
  return lanes.value_of(sum);
}

std::vector<Lanes> last_orthogonal(const MixedLanes& lanes, const WeightedGraph& pattern,
                                   std::span<const Lanes> weights, Random random) {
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
      moments.push_back(dot(lanes, left, right.data()));
      for (Vertex row = 0; row < pattern.size(); ++row) {
        LaneSums sum{};
        for (const auto [column, weight] : pattern.edges(row))
          lanes.add_product(sum, weights[weight], right[column]);
        next[row] = lanes.value_of(sum);
      }
      std::swap(right, next);
    }
    const Lanes norm = dot(lanes, current, &moments[k]);
    if (norm == Lanes{}) break;
    const Lanes skew = dot(lanes, current, &moments[k + 1]);
    LaneSums mixed{};
    lanes.add_product(mixed, norm, skew_before);
    lanes.add_product(mixed, norm_before, lanes.negative(skew));
    const Lanes slope = lanes.times(norm, norm_before);
    const Lanes offset = lanes.value_of(mixed);
    const Lanes memory = lanes.negative(lanes.times(norm, norm));
    before.resize(k + 2);
    for (std::size_t i = 0; i <= k + 1; ++i) {
      LaneSums sum{};
      lanes.add_product(sum, memory, before[i]);
      if (i > 0) lanes.add_product(sum, slope, current[i - 1]);
      if (i <= k) lanes.add_product(sum, offset, current[i]);
      before[i] = lanes.value_of(sum);
    }
    std::swap(before, current);
    norm_before = norm;
    skew_before = skew;
  }
  return current;
}

}  // namespace

double wiedemann_cost(const WeightedGraph& pattern, std::size_t degree) {
  return 2'000 + 12.0 * static_cast<double>(degree * (2 * pattern.edge_count() +
                                                      6 * std::size_t{pattern.size()} + 3 * degree));
}

std::vector<Lanes> minimal_polynomials(const MixedLanes& lanes, const WeightedGraph& pattern,
                                       std::span<const Lanes> weights, std::uint64_t seed) {
  std::vector<Lanes> result;
  with_lanes(supported_instruction_sets().back(), lanes.field(0), [&](const auto& /*arithmetic*/) {
    result = last_orthogonal(lanes, pattern, weights, Random(seed));
  });
  return result;
}

}  // namespace mkc
