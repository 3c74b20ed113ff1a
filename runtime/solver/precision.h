#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <type_traits>
#include <vector>

#include "runtime/algebra/ball.h"
#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// The solvers work on a `Number`, which is RationalFunction for exact answers and Ball for floats.
template <class Number>
inline constexpr bool kIsExact = std::is_same_v<Number, RationalFunction>;

/// What a solve in floats aims at: a relative error of 2 to the power `-bits`. A result may miss the aim,
/// and its radius then says so. Exact solves ignore it.
struct Precision {
  /// The most that the machine's own floats are asked for.
  static constexpr double kMachineBits = 50;

  static Precision of(double error) { return {-std::log2(error)}; }

  double error() const { return std::exp2(-bits); }
  /// With bits to spare for the roundings of a long sweep.
  std::int64_t working_bits() const {
    return std::max<std::int64_t>(Ball::kLeastBits, std::lround(bits) + 32);
  }

  /// For a Ball, `value` must be a number.
  template <class Number>
  Number number(const RationalFunction& value) const {
    if constexpr (kIsExact<Number>) {
      return value;
    } else {
      return ball(value);
    }
  }
  Ball ball(const RationalFunction& value) const;

  double bits = 40;
};

/// One over a value that is positive wherever all weights are. Throws Cancellation if it is 0.
Ball inverse_of_positive(const Ball& value);

/// Holds 1 times any `count` factors, or their inverses, that are each within 2^-digits of 1. That is what so
/// many roundings do to a sum of products of positive numbers (Higham, Accuracy and Stability of Numerical
/// Algorithms, Lemma 3.1).
Ball rounding_factor(double count, std::int64_t digits);

/// The kernels in floats take only exact numbers that are not negative. Any vector of balls is a sum of at
/// most three such vectors, each times a ball: what is above 0, what is below, and what is uncertain. A
/// linear map with no negative entry keeps that sum.
struct PositivePart {
  Sparse<Ball> values;
  Ball factor;
};
std::vector<PositivePart> positive_parts(const Sparse<Ball>& vector, Precision precision);

/// The total rate from each vertex to the others.
std::vector<long double> outflows(const WeightedGraph& rates);

/// Far enough from both ends of the range that no product of two such numbers overflows or underflows.
inline bool is_safe(long double value) {
  static const long double kLeast = std::sqrt(std::numeric_limits<long double>::min());
  return value > kLeast && value < 1 / kLeast;
}

/// Whether that holds for the weight of each edge.
bool has_safe_weights(const WeightedGraph& rates);

/// `vector`, in which no vertex repeats, as long doubles to within three roundings. Empty unless all are
/// safe.
std::vector<long double> extended_vector(const Sparse<Ball>& vector, Vertex size);

}  // namespace mkc
