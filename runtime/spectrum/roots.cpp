#include "runtime/spectrum/roots.h"

#include <algorithm>
#include <cmath>

#include "runtime/markov/reversible.h"
#include "runtime/solver/symmetric_eigenvalues.h"
#include "runtime/spectrum/characteristic.h"
#include "runtime/spectrum/complex_roots.h"

namespace mkc {
namespace {

/// From a circle, many real roots take long to find.
constexpr std::size_t kManyRoots = 60;

/// Those of the largest block, if it is reversible.
std::vector<double> estimated_eigenvalues(const WeightedGraph& matrix, Budget& budget) {
  const auto blocks = blocks_of(matrix);
  const WeightedGraph& largest =
      std::ranges::max_element(blocks, {}, [](const auto& block) { return block.first.size(); })->first;
  return largest.is_numeric() && reversible_masses(largest, budget) ? symmetric_eigenvalues(largest, budget)
                                                                    : std::vector<double>();
}

/// Takes parts that are within the error of 0 to be 0, and makes the roots exact conjugates in pairs.
void tidy(std::vector<ComplexRoot>& roots, double shift) {
  for (auto& [value, error] : roots) {
    const bool is_real = std::abs(value.imag()) <= error;
    const bool is_imaginary = std::abs(value.real() + shift) <= error;
    if (is_real) value.imag(0);
    if (is_imaginary) value.real(-shift);
    if (is_real || is_imaginary) error *= 2;
  }
  std::vector<ComplexRoot> paired;
  for (const ComplexRoot& root : roots) {
    if (root.value.imag() >= 0) paired.push_back(root);
    if (root.value.imag() > 0) paired.push_back({std::conj(root.value), root.error});
  }
  if (paired.size() == roots.size()) roots = std::move(paired);
}

}  // namespace

Rational exact_decay(const Rational& eigenvalue, Time time) {
  return time == Time::Discrete ? 1 - eigenvalue.abs() : -eigenvalue;
}

std::optional<std::vector<Root>> roots_of(std::span<const SpectralFactor> factors,
                                          const WeightedGraph& matrix, Time time, Budget& budget) {
  const std::int64_t top = stationary_eigenvalue(time);
  const auto shift = static_cast<double>(top);
  std::optional<std::vector<double>> estimates;
  std::vector<Root> roots;
  for (std::size_t f = 0; f < factors.size(); ++f) {
    std::vector<Rational> coefficients;
    for (const RationalFunction& coefficient : factors[f].coefficients)
      coefficients.push_back(coefficient.coefficient());
    const std::size_t degree = coefficients.size();
    if (degree == 1) {
      const Rational value = -coefficients[0];
      if (!std::isfinite(value.to_double())) return {};
      roots.push_back(
          {value.to_double(), exact_decay(value, time).to_double(), 0, factors[f].multiplicity, f});
      continue;
    }
    if (degree >= kManyRoots && !estimates) estimates = estimated_eigenvalues(matrix, budget);
    // The roots of one factor are spread much as all the eigenvalues are.
    std::vector<std::complex<double>> guesses;
    for (std::size_t i = 0; degree >= kManyRoots && estimates->size() >= degree && i < degree; ++i)
      guesses.emplace_back(
          (*estimates)[(2 * i + 1) * std::max(degree, estimates->size() - 1) / (2 * degree)] - shift);
    std::optional<std::vector<ComplexRoot>> found =
        complex_roots(coefficients, top, std::move(guesses), budget);
    if (!found) return {};
    tidy(*found, shift);
    for (const auto& [offset, error] : *found) {
      // This form of 1 - |1 + offset| keeps its digits near 1.
      const double decay =
          top == 0 ? -offset.real() : -(2 * offset.real() + std::norm(offset)) / (1 + std::abs(1.0 + offset));
      roots.push_back({offset + shift, decay, error + 1e-15 * std::abs(offset), factors[f].multiplicity, f});
    }
  }
  std::ranges::stable_sort(roots, {}, &Root::decay);
  return roots;
}

}  // namespace mkc
