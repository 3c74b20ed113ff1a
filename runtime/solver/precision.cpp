#include "runtime/solver/precision.h"

#include <algorithm>

#include "runtime/support/ensure.h"

namespace mkc {

Ball Precision::ball(const RationalFunction& value) const {
  ensure(value.is_number(), "only numbers become floats");
  return Ball(value.coefficient(), working_bits());
}

Ball inverse_of_positive(const Ball& value) {
  if (value.sign() == 0) throw Cancellation();
  return Ball(1) / value;
}

Ball rounding_factor(double count, std::int64_t digits) {
  // The product is at most exp(x), which is below 1 + x exp(x).
  const Ball exponent = (Ball::around(count) * Ball(Rational(1'025, 1'024))).shifted(-digits);
  return Ball(1).widened(exponent * exponent.exp());
}

std::vector<PositivePart> positive_parts(const Sparse<Ball>& vector, Precision precision) {
  PositivePart above{{}, Ball(1)};
  PositivePart below{{}, Ball(-1)};
  PositivePart uncertain{{}, Ball().widened(Ball(1))};
  Ball widest;
  double least_bits = HUGE_VAL;
  for (const auto& [vertex, value] : vector) {
    const Ball centre = value.centre();
    if (!centre.is_zero()) (centre.sign() > 0 ? above : below).values.emplace_back(vertex, centre.abs());
    // A small radius goes into the factor, which saves a solve.
    if (const double bits = value.accurate_bits(); bits < precision.bits) {
      uncertain.values.emplace_back(vertex, value.radius());
    } else {
      least_bits = std::min(least_bits, bits);
    }
  }
  if (std::isfinite(least_bits)) {
    const double whole = std::floor(least_bits);
    widest = Ball::around(std::exp2(whole - least_bits) * (1 + 0x1p-26)).shifted(-std::lround(whole));
  }
  std::vector<PositivePart> parts;
  for (PositivePart* part : {&above, &below, &uncertain}) {
    if (!part->values.empty()) parts.push_back({std::move(part->values), part->factor.widened(widest)});
  }
  return parts;
}

std::vector<long double> outflows(const WeightedGraph& rates) {
  const std::span<const long double> weights = rates.weights().extended();
  std::vector<long double> totals(rates.size());
  for (Vertex from = 0; from < rates.size(); ++from) {
    for (const auto [to, weight] : rates.edges(from)) totals[from] += to != from ? weights[weight] : 0;
  }
  return totals;
}

bool has_safe_weights(const WeightedGraph& rates) {
  const std::span<const long double> weights = rates.weights().extended();
  for (Vertex from = 0; from < rates.size(); ++from) {
    if (!std::ranges::all_of(rates.weight_ids(from), [&](WeightId id) { return is_safe(weights[id]); }))
      return false;
  }
  return true;
}

std::vector<long double> extended_vector(const Sparse<Ball>& vector, Vertex size) {
  std::vector<long double> values(size);
  for (const auto& [vertex, value] : vector) {
    values[vertex] = value.to_long_double();
    if (!is_safe(values[vertex])) return {};
  }
  return values;
}

}  // namespace mkc
