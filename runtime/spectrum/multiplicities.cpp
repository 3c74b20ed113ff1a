// The images of a vector under powers of the matrix span a subspace that it maps into itself. Modulo the
// subspaces so far, the first image that depends on the earlier ones gives the characteristic polynomial of
// one diagonal block. Elimination finds it, while each row carries the polynomial that it stands for.

#include "runtime/spectrum/cleared_matrix.h"

#include <algorithm>
#include <cmath>

#include "runtime/algebra/reduction.h"
#include "runtime/solver/lane_arithmetic.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Coefficients = std::vector<Residue>;

Residue& at(std::vector<Lanes>& vector, std::size_t i) {
  return vector[i / kLanes][i % kLanes];
}

class CyclicSpaces {
 public:
  CyclicSpaces(const WeightedGraph& pattern, Coefficients weights, const PrimeField& field)
      : pattern_(pattern),
        weights_(std::move(weights)),
        field_(field),
        width_(lanes_for(pattern.size())),
        is_pivot_(pattern.size()) {}

  std::vector<Coefficients> polynomials(const auto& arithmetic) {
    std::vector<Coefficients> found;
    for (Vertex start = 0; start < pattern_.size(); ++start) {
      while (!is_pivot_[start]) found.push_back(span_from(arithmetic, start));
    }
    return found;
  }

 private:
  /// A row is a vector, followed by a polynomial.
  Coefficients span_from(const auto& arithmetic, Vertex start) {
    const std::size_t first = rows_.size();
    const std::size_t tail = width_ * kLanes;
    std::vector<Lanes> row(width_ + 1);
    at(row, start) = at(row, tail) = field_.one();
    for (std::size_t degree = 0;; ++degree) {
      Vertex pivot = 0;
      while (pivot < pattern_.size() && at(row, pivot) == 0) ++pivot;
      if (pivot == pattern_.size()) {
        for (std::size_t i = first; i < rows_.size(); ++i) rows_[i].resize(width_);
        Coefficients polynomial;
        for (std::size_t k = 0; k <= degree; ++k) polynomial.push_back(at(row, tail + k));
        return polynomial;
      }
      const Residue unit = field_.minus(0, field_.inverse(at(row, pivot)));
      for (Lanes& cell : row) arithmetic.scale(cell, cell, unit);
      std::vector<Lanes> next(width_ + lanes_for(degree + 2));
      for (Vertex from = 0; from < pattern_.size(); ++from) {
        PrimeField::Sum sum = 0;
        for (const auto [to, weight] : pattern_.edges(from))
          field_.add_product(sum, weights_[weight], at(row, to));
        field_.take(at(next, from), sum);
      }
      for (std::size_t k = 0; k <= degree; ++k) at(next, tail + k + 1) = at(row, tail + k);
      is_pivot_[pivot] = true;
      pivots_.push_back(pivot);
      rows_.push_back(std::exchange(row, std::move(next)));
      reduce(arithmetic, row);
    }
  }

  /// Each earlier row has -1 at its pivot, and 0 before it.
  void reduce(const auto& arithmetic, std::vector<Lanes>& row) const {
    std::vector<LaneSums> sums(row.size());
    for (std::size_t i = 0; i < row.size(); ++i) arithmetic.add(sums[i], row[i]);
    for (std::size_t j = 0; j < rows_.size(); ++j) {
      const std::size_t chunk = pivots_[j] / kLanes;
      Lanes multiple;
      arithmetic.take(multiple, sums[chunk]);
      arithmetic.add(sums[chunk], multiple);
      const Residue factor = multiple[pivots_[j] % kLanes];
      if (factor == 0) continue;
      arithmetic.broadcast(multiple, factor);
      const std::vector<Lanes>& earlier = rows_[j];
      for (std::size_t i = chunk; i < earlier.size(); ++i)
        arithmetic.add_product(sums[i], multiple, earlier[i]);
    }
    for (std::size_t i = 0; i < row.size(); ++i) arithmetic.take(row[i], sums[i]);
  }

  const WeightedGraph& pattern_;
  Coefficients weights_;
  PrimeField field_;
  std::size_t width_;
  std::vector<bool> is_pivot_;
  std::vector<Vertex> pivots_;
  std::vector<std::vector<Lanes>> rows_;
};

/// Divides if that leaves no remainder.
bool divide(const PrimeField& field, Coefficients& dividend, const Coefficients& divisor) {
  if (dividend.size() < divisor.size() || divisor.back() == 0) return false;
  const Residue unit = field.inverse(divisor.back());
  Coefficients rest = dividend;
  Coefficients quotient(dividend.size() - divisor.size() + 1);
  for (std::size_t k = quotient.size(); k-- > 0;) {
    quotient[k] = field.times(rest[k + divisor.size() - 1], unit);
    for (std::size_t i = 0; i < divisor.size(); ++i)
      rest[k + i] = field.minus(rest[k + i], field.times(quotient[k], divisor[i]));
  }
  if (std::ranges::max(rest) != 0) return false;
  dividend = std::move(quotient);
  return true;
}

}  // namespace

void find_multiplicities(const ClearedMatrix& matrix, std::span<Factor> factors, RandomChoices& choices) {
  matrix.ring->budget().spend(Limit::Work, work_units(std::pow(1.0 * matrix.size(), 3) / 5), [&] {
    return "a matrix of " + counted(matrix.size(), "state") + " has repeated eigenvalues";
  });
  const PrimeField field = choices.prime();
  const std::uint64_t seed = choices.below(UINT64_MAX);
  const auto reduced = [&](const Polynomial& polynomial) {
    Coefficients coefficients;
    for (const std::uint64_t each : reduce_to(matrix.variable(), polynomial, seed, field.prime()))
      coefficients.push_back(field.encode(static_cast<std::uint32_t>(each)));
    return coefficients;
  };
  Coefficients weights;
  for (const auto& [above, below] : matrix.entries)
    weights.push_back(field.times(reduced(above)[0], field.inverse(reduced(below)[0])));
  CyclicSpaces spaces(matrix.pattern, std::move(weights), field);
  std::vector<Coefficients> blocks;
  with_lanes(supported_instruction_sets().back(), field,
             [&](const auto& arithmetic) { blocks = spaces.polynomials(arithmetic); });
  for (Factor& factor : factors) {
    const Coefficients divisor = reduced(factor.base);
    factor.exponent = 0;
    for (Coefficients& block : blocks) {
      while (divide(field, block, divisor)) ++factor.exponent;
    }
  }
}

}  // namespace mkc
