// The roots are found in doubles first, by complex_roots, which is fast for any degree. Where that leaves too
// few digits, as in the gap of a nearly periodic chain, Arb refines them with more and more bits.

#include "runtime/spectrum/roots.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "runtime/solver/exact_solvers.h"
#include "runtime/solver/symmetric_eigenvalues.h"
#include "runtime/spectrum/characteristic.h"
#include "runtime/spectrum/complex_roots.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// From a circle, many real roots take long to find.
constexpr std::size_t kManyRoots = 60;

/// Those of the largest block, if it is reversible.
std::vector<double> estimated_eigenvalues(const WeightedGraph& matrix, Budget& budget) {
  const auto blocks = blocks_of(matrix);
  const WeightedGraph& largest =
      std::ranges::max_element(blocks, {}, [](const auto& block) { return block.first.size(); })->first;
  return largest.is_numeric() && solve_reversible(largest, budget) ? symmetric_eigenvalues(largest, budget)
                                                                   : std::vector<double>();
}

std::vector<Rational> numbers_of(const SpectralFactor& factor) {
  std::vector<Rational> numbers;
  numbers.reserve(factor.degree());
  for (const RationalFunction& coefficient : factor.coefficients)
    numbers.push_back(coefficient.coefficient());
  return numbers;
}

/// Centres a part that may be 0 on 0, and makes the roots exact conjugates in pairs.
void tidy(std::vector<ComplexBall>& roots) {
  std::vector<ComplexBall> paired;
  for (ComplexBall& root : roots) {
    for (Ball* part : {&root.real, &root.imaginary}) {
      if (part->sign() == 0) *part = Ball().widened(*part);
    }
    if (root.imaginary.sign() >= 0) paired.push_back(root);
    if (root.imaginary.sign() > 0) paired.push_back({root.real, -root.imaginary});
  }
  if (paired.size() == roots.size()) roots = std::move(paired);
}

class RootSearch {
 public:
  RootSearch(const WeightedGraph& matrix, Time time, bool has_gap, Budget& budget)
      : matrix_(matrix), time_(time), has_gap_(has_gap), budget_(budget) {}

  std::vector<Root> run(std::span<const SpectralFactor> factors) {
    std::vector<std::vector<ComplexBall>> found;
    for (const SpectralFactor& factor : factors) {
      found.push_back(quick_roots(numbers_of(factor)));
      if (found.back().empty()) found.back() = sharp_roots(numbers_of(factor), {});
      if (factor.degree() == 1) continue;
      for (const ComplexBall& root : found.back())
        least_decay_ = min(least_decay_.value_or(decay_of(root)), decay_of(root));
    }
    std::vector<Root> roots;
    for (std::size_t f = 0; f < factors.size(); ++f) {
      if (is_too_rough(found[f])) {
        budget_.attempt({{Limit::Work, budget_.maximum(Limit::Work) / 4}},
                        [&] { found[f] = sharp_roots(numbers_of(factors[f]), found[f]); });
      }
      tidy(found[f]);
      for (const ComplexBall& root : found[f])
        roots.push_back({root, decay_of(root), factors[f].multiplicity, f});
    }
    return roots;
  }

 private:
  Ball decay_of(const ComplexBall& root) const {
    return time_ == Time::Discrete ? Ball(1) - hypot(root.real, root.imaginary) : -root.real;
  }

  /// The roots to about 12 digits of their distance from the stationary eigenvalue. Empty if doubles cannot
  /// hold them.
  std::vector<ComplexBall> quick_roots(const std::vector<Rational>& coefficients) {
    const std::size_t degree = coefficients.size();
    if (degree == 1)
      return {
          {Ball(-coefficients[0], Ball::kLeastBits + static_cast<std::int64_t>(coefficients[0].bits())), {}}};
    const std::int64_t top = stationary_eigenvalue(time_);
    if (degree >= kManyRoots && !estimates_) estimates_ = estimated_eigenvalues(matrix_, budget_);
    // The roots of one factor are spread much as all the eigenvalues are.
    std::vector<std::complex<double>> guesses;
    for (std::size_t i = 0; degree >= kManyRoots && estimates_->size() >= degree && i < degree; ++i)
      guesses.emplace_back(
          (*estimates_)[(2 * i + 1) * std::max(degree, estimates_->size() - 1) / (2 * degree)] -
          static_cast<double>(top));
    constexpr std::int64_t kExactSum = 1'200;  // Bits that hold 1 plus any small double.
    std::vector<ComplexBall> roots;
    for (const auto& [offset, error] : complex_roots(coefficients, top, std::move(guesses), budget_))
      roots.push_back(
          {Ball::around(offset.real(), error) + Ball(top, kExactSum), Ball::around(offset.imag(), error)});
    return roots;
  }

  /// Whether more bits are worth their cost. For a long polynomial, only the gap is.
  bool is_too_rough(const std::vector<ComplexBall>& roots) const {
    constexpr double kEightDigits = 27;
    constexpr double kTwelveDigits = 42;
    const bool is_long = roots.size() >= kManyRoots;
    return roots.size() > 1 && std::ranges::any_of(roots, [&](const ComplexBall& root) {
             const Ball decay = decay_of(root);
             const bool may_be_gap = has_gap_ && (decay - *least_decay_).sign() <= 0;
             return (may_be_gap && decay.accurate_bits() < (is_long ? kEightDigits : kTwelveDigits)) ||
                    (!is_long && hypot(root.real, root.imaginary).accurate_bits() < kTwelveDigits);
           });
  }

  /// Doubles the bits until each root and each decay is as accurate as a double. `guesses` may be empty.
  std::vector<ComplexBall> sharp_roots(const std::vector<Rational>& coefficients,
                                       const std::vector<ComplexBall>& guesses) const {
    constexpr std::int64_t kSteps = 8;
    const auto is_sharp = [&](const ComplexBall& root) {
      constexpr double kWanted = std::numeric_limits<double>::digits;
      return hypot(root.real, root.imaginary).accurate_bits() >= kWanted &&
             (!has_gap_ || decay_of(root).accurate_bits() >= kWanted);
    };
    const auto degree = std::ssize(coefficients);
    for (std::int64_t bits = 128 + 2 * degree;; bits *= 2) {
      std::vector<ComplexBall> roots = guesses;
      const double work = (kSteps + 2) * std::pow(degree, 2) * (600 + std::pow(bits, 1.6) / 50);
      // A step gains about a bit in a cluster of roots. Once they are apart, it doubles the digits.
      for (std::int64_t steps = 0, times_apart = 0; steps < bits && times_apart < 2; steps += kSteps) {
        budget_.spend(Limit::Work, work_units(work), [&] {
          return "the roots of a polynomial of degree " + grouped(degree) + " needed " + grouped(bits) +
                 " bits";
        });
        if (!isolate_roots(coefficients, roots, bits, kSteps)) continue;
        if (std::ranges::all_of(roots, is_sharp)) return roots;
        ++times_apart;
      }
    }
  }

  const WeightedGraph& matrix_;
  Time time_;
  bool has_gap_;
  Budget& budget_;
  std::optional<std::vector<double>> estimates_;  ///< Of all the eigenvalues, once a long factor needs them.
  std::optional<Ball> least_decay_;               ///< Of the irrational roots, before any is refined.
};

}  // namespace

Rational exact_decay(const Rational& eigenvalue, Time time) {
  return time == Time::Discrete ? 1 - eigenvalue.abs() : -eigenvalue;
}

std::vector<Root> roots_of(std::span<const SpectralFactor> factors, const WeightedGraph& matrix, Time time,
                           bool has_gap, Budget& budget) {
  std::vector<Root> roots = RootSearch(matrix, time, has_gap, budget).run(factors);
  std::ranges::stable_sort(
      roots, [](const Root& a, const Root& b) { return (a.decay.centre() - b.decay.centre()).sign() < 0; });
  return roots;
}

}  // namespace mkc
