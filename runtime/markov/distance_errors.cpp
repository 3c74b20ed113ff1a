// Let Q be the transition matrix less the matrix whose rows are all the stationary distribution. A row v(t)
// is a distribution less the stationary one, so it should be v(t - 1) Q, and its distance is half its 1-norm.
//
// On n states, a sum of products with rounded weights errs by at most g = (n + 2) 2^-53 times the sum of
// their sizes (Higham, Accuracy and Stability of Numerical Algorithms, Lemma 3.1 and section 3.1). A step is
// one such product with the matrix, and a centring that repeats its error and has two roundings of that size.
// The stationary distribution is off by some h. So a step adds an error of at most r = 5g + 2h times the norm
// of v(t - 1), where the rest is room for terms of second order and for underflow.
//
// An error that is k steps old has been multiplied by Q^k, whose norm is twice the worst distance at time k.
// If B(k) bounds both that norm and the norm of the computed v(k), then the error in the distance at time t
// is at most r (t + 2)/2 times the greatest B(a) B(b) with a + b = t - 1. Of the t + 2 terms, one is for the
// start and one for summing the norm.
//
// A squaring whose rows are scaled to sum to 1 doubles the error of a power and adds at most 6g. So the power
// 2^k is off by at most 7g 2^k, and the distance after leaps of t steps in all by at most 8g t + h.

#include "runtime/markov/distance_errors.h"

#include <algorithm>
#include <cmath>

namespace mkc {
namespace {

/// Beyond this error, terms of second order would matter.
constexpr double kLargestError = 1e-3;

/// The least concave function that is above some heights at 0, 1, ...
class ConcaveHull {
 public:
  void add(double height) {
    const Corner next{corners_.empty() ? 0 : corners_.back().place + 1, height};
    while (corners_.size() > 1 &&
           between(corners_.end()[-2], next, corners_.back().place) >= corners_.back().height)
      corners_.pop_back();
    corners_.push_back(next);
  }

  /// Its height halfway along. No two heights at equal distances from there have a greater mean.
  double middle() const {
    const double place = corners_.back().place / 2;
    const auto right = std::ranges::lower_bound(corners_, place, {}, &Corner::place);
    return right->place == place ? right->height : between(right[-1], *right, place);
  }

 private:
  struct Corner {
    double place;
    double height;
  };

  static double between(Corner a, Corner b, double place) {
    return a.height + (b.height - a.height) * (place - a.place) / (b.place - a.place);
  }

  std::vector<Corner> corners_;
};

}  // namespace

DistanceErrors::DistanceErrors(std::span<const Ball> stationary) {
  Ball off = Ball::around(0x1p-53);
  for (const Ball& mass : stationary) off += mass.radius();
  const bool is_proven = std::ranges::all_of(stationary, &Ball::is_proven);
  defect_ =
      is_proven ? 5 * 0x1p-53 * static_cast<double>(stationary.size() + 2) + 2 * off.to_double() : HUGE_VAL;
}

// Here B is taken to be 2.
double DistanceErrors::at(std::uint64_t time) const {
  const double error = 2 * defect_ * (static_cast<double>(time) + 2);
  return error <= kLargestError ? error : HUGE_VAL;
}

void DistanceErrors::widen(std::vector<Ball>& distances) const {
  ConcaveHull norms;  // The logarithms of B to base 2.
  for (std::size_t t = 0; t < distances.size(); ++t) {
    Ball& distance = distances[t];
    if (std::isinf(at(t))) {
      distance = distance.widened(Ball::estimate(0));
      continue;
    }
    // The greatest B(a) B(b), over the 4 that `at` assumes.
    const double decay = t == 0 ? 0 : std::min(0.0, 2 * norms.middle() - 2);
    const double whole = std::floor(decay);
    distance = distance.widened(Ball::around(at(t) * std::exp2(decay - whole)).shifted(std::llround(whole)));
    norms.add(t == 0 ? 1 : 1 + distance.log2_size());
    if (distance.sign() == 0) distance = Ball().widened(distance);
  }
}

}  // namespace mkc
