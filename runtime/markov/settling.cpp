#include "runtime/markov/settling.h"

namespace mkc {
namespace {

/// Three divisions by a number of the size of a rounding must leave enough.
constexpr std::int64_t kBitsOfTheRest = 384;

}  // namespace

RemainingSteps::RemainingSteps(const Rational& mean, Time time, std::int64_t taken)
    : mean_(mean, kBitsOfTheRest + static_cast<std::int64_t>(mean.floor().bits())),
      is_fixed_(time == Time::Discrete || mean.is_zero()),
      taken_(taken) {
  const Ball k(taken, mean_.bits());
  if (is_fixed_) {
    const Ball left = mean_ - k;
    if (mean >= taken) binomials_ = {Ball(1), left, (left * (left - Ball(1))).shifted(-1)};
    return;
  }
  chance_ = (k * mean_.log() - mean_ - k.log_factorial()).exp();
  // The chances that N is at least k, k - 1 and k - 2.
  const Ball first = mean_power(Ball(1));
  const Ball second = first + chance_ * k / mean_;
  const Ball third = second + chance_ * k * (k - Ball(1)) / mean_.pow(2);
  binomials_ = {
      first, mean_ * second - k * first,
      (mean_.pow(2) * third - (k * mean_ * second).shifted(1) + k * (k + Ball(1)) * first).shifted(-1)};
}

// The terms fall both ways from their greatest. So it adds up those after `taken` if that lies past the
// greatest, and else takes those before it from the sum of all.
Ball RemainingSteps::mean_power(const Ball& ratio) const {
  const Ball k(taken_, mean_.bits());
  const Ball logarithm = ratio.with_bits(mean_.bits()).log();
  if (is_fixed_) return binomials_[0].is_zero() ? Ball() : ((mean_ - k) * logarithm).exp();
  const Ball peak = mean_ * ratio;
  const bool is_past = (k - peak).sign() >= 0;
  Ball term(1, mean_.bits());
  Ball total(is_past ? 1 : 0);
  for (std::int64_t j = 1; is_past || j <= taken_; ++j) {
    const Ball fall = is_past ? peak / Ball(taken_ + j) : Ball(taken_ - j + 1) / peak;
    term = term * fall;
    total += term;
    if (j % 16 != 0 || term.log2_size() > -static_cast<double>(kBitsOfTheRest)) continue;
    total = total.widened(term / (Ball(1) - fall));
    break;
  }
  return is_past ? chance_ * total : (peak - mean_ - k * logarithm).exp() - chance_ * total;
}

std::array<Ball, RemainingSteps::kOrders + 1> RemainingSteps::geometric(const Ball& ratio) const {
  std::array<Ball, kOrders + 1> means{mean_power(ratio)};
  const Ball gap = Ball(1, mean_.bits()) - ratio;
  for (std::size_t order = 0; order < kOrders; ++order)
    means[order + 1] = (binomials_[order] - means[order]) / gap;
  return means;
}

}  // namespace mkc
