#pragma once

// Extended precision, in which the iterations prove their bounds.

#include <algorithm>
#include <cmath>
#include <vector>

#include "runtime/solver/weighted_graph.h"
#include "runtime/solver/wide_float.h"

namespace mkc {

inline long double widened(WideFloat value) {
  const auto exponent = static_cast<int>(std::clamp<std::int64_t>(value.exponent, -64, 64));
  return std::ldexp(static_cast<long double>(value.mantissa), exponent * WideFloat::kUnitBits);
}

inline WideFloat narrowed(long double value) {
  const int exponent = std::ilogb(value) / WideFloat::kUnitBits;
  return WideFloat{static_cast<double>(std::ldexp(value, -exponent * WideFloat::kUnitBits)), exponent}
      .normalised();
}

/// Each to within two roundings. A weight that no edge has may be a formula, and is 0 here.
inline std::vector<long double> extended_weights(const WeightedGraph& rates) {
  std::vector<long double> weights;
  for (const RationalFunction& weight : rates.weights().all()) {
    const WideFloat high = weight.is_number() ? WideFloat::of(weight) : WideFloat();
    weights.push_back(
        high.is_zero() ? 0 : widened(high) + widened(WideFloat::of(weight.coefficient() - high.exactly())));
  }
  return weights;
}

/// The total rate from each vertex to the others.
inline std::vector<long double> outflows(const WeightedGraph& rates, std::span<const long double> weights) {
  std::vector<long double> totals(rates.size());
  for (Vertex from = 0; from < rates.size(); ++from) {
    for (const auto [to, weight] : rates.edges(from)) totals[from] += to != from ? weights[weight] : 0;
  }
  return totals;
}

/// Far enough from both ends of the range that no product of two such numbers overflows or underflows.
inline bool is_safe(long double value) {
  static const long double kLeast = std::sqrt(std::numeric_limits<long double>::min());
  return value > kLeast && value < 1 / kLeast;
}

}  // namespace mkc
