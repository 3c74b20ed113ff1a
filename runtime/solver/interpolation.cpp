// Polynomials: Newton's interpolation, one axis at a time. A grid is closed downwards, so it takes as many
// points as there are monomials: first divide differences along every axis, then multiply the Newton basis
// out along every axis. Points are one apart, so a divided difference is a difference over a factorial.
//
// Fractions: the pairs (P, Q) with P = fQ at the points so far form a module with two generators. At a new
// point, the generator of lower degree repairs the other and is then multiplied by t - (the point).

#include "runtime/solver/interpolation.h"

#include <algorithm>

#include "runtime/solver/lane_arithmetic.h"
#include "runtime/support/parallel.h"

namespace mkc {
namespace {

/// Applies `transform` to the cells of each line along `axis`.
void for_each_line(const Grid& grid, std::size_t axis, std::span<Lanes> cells, std::span<Lanes> buffer,
                   const auto& transform) {
  for (Grid::Point start = 0; start < cells.size(); ++start) {
    if (!grid.starts_line(start, axis)) continue;
    std::size_t length = 0;
    for (Grid::Point at = start; at != Grid::kNoPoint; at = grid.next(at, axis)) buffer[length++] = cells[at];
    transform(buffer.first(length));
    length = 0;
    for (Grid::Point at = start; at != Grid::kNoPoint; at = grid.next(at, axis)) cells[at] = buffer[length++];
  }
}

void divide_differences(const auto& arithmetic, std::span<const Residue> inverse_factorials,
                        std::span<Lanes> line) {
  for (std::size_t order = 1; order < line.size(); ++order) {
    for (std::size_t i = line.size() - 1; i >= order; --i) arithmetic.subtract(line[i], line[i], line[i - 1]);
  }
  for (std::size_t i = 2; i < line.size(); ++i) arithmetic.scale(line[i], line[i], inverse_factorials[i]);
}

void multiply_out(const auto& arithmetic, const PrimeField& field, Residue origin, std::span<Lanes> line) {
  Residue node = field.plus(origin, field.encode(static_cast<std::uint32_t>(line.size() - 1)));
  Lanes product;
  for (std::size_t order = line.size() - 1; order-- > 0;) {
    node = field.minus(node, field.one());
    for (std::size_t i = order; i + 1 < line.size(); ++i) {
      arithmetic.scale(product, line[i + 1], node);
      arithmetic.subtract(line[i], line[i], product);
    }
  }
}

}  // namespace

double interpolation_cost(const Degrees& degrees, Vertex vertices) {
  double per_cell = 0;
  for (const std::uint64_t degree : degrees.each) per_cell += 8 + static_cast<double>(degree) / 2;
  return per_cell * degrees.monomials() * static_cast<double>(lanes_for(vertices));
}

void interpolate(const PrimeField& field, const Grid& grid, std::span<const Residue> origin,
                 std::span<const Residue> scales, ResidueTable& table, InstructionSet set, unsigned workers) {
  const std::size_t longest = 1 + *std::max_element(grid.degrees().each.begin(), grid.degrees().each.end());
  std::vector<Residue> inverse_factorials(longest, field.one());
  Residue& last = inverse_factorials.back();
  for (std::uint32_t k = 2; k < longest; ++k) last = field.times(last, field.encode(k));
  last = field.inverse(last);
  for (auto k = static_cast<std::uint32_t>(longest - 1); k > 2; --k)
    inverse_factorials[k - 1] = field.times(inverse_factorials[k], field.encode(k));

  parallel_for(workers, table.groups(), [&](unsigned /*worker*/, std::size_t group) {
    const std::span<Lanes> cells = table.group(group);
    std::vector<Lanes> buffer(longest);
    with_lanes(set, field, [&](const auto& arithmetic) {
      for (std::size_t i = 0; i < cells.size(); ++i) arithmetic.scale(cells[i], cells[i], scales[i]);
      for (std::size_t axis = 0; axis < grid.axes(); ++axis) {
        for_each_line(grid, axis, cells, buffer, [&](std::span<Lanes> line) {
          divide_differences(arithmetic, inverse_factorials, line);
        });
      }
      for (std::size_t axis = 0; axis < grid.axes(); ++axis) {
        for_each_line(grid, axis, cells, buffer,
                      [&](std::span<Lanes> line) { multiply_out(arithmetic, field, origin[axis], line); });
      }
    });
  });
}

FractionFit::FractionFit(const PrimeField& field)
    : field_(field), least_{{{0, field.one()}}}, other_{{{field.one(), 0}}} {}

std::pair<Residue, Residue> FractionFit::evaluate(const Fraction& fraction, Residue t) const {
  Residue above = 0;
  Residue below = 0;
  for (std::size_t i = fraction.coefficients.size(); i-- > 0;) {
    above = field_.plus(field_.times(above, t), fraction.coefficients[i].first);
    below = field_.plus(field_.times(below, t), fraction.coefficients[i].second);
  }
  return {above, below};
}

Residue FractionFit::denominator(std::uint32_t t) const {
  return evaluate(least_, field_.encode(t)).second;
}

void FractionFit::add(Residue value) {
  const auto error = [&](const Fraction& fraction) {
    const auto [above, below] = evaluate(fraction, next_);
    return field_.minus(above, field_.times(below, value));
  };
  const Residue own = error(least_);
  if (own != 0) {
    const Residue theirs = field_.minus(0, error(other_));
    for (std::size_t i = 0; i < other_.coefficients.size(); ++i) {
      const auto [p, q] = i <= least_.degree() ? least_.coefficients[i] : std::pair<Residue, Residue>();
      auto& [above, below] = other_.coefficients[i];
      above = field_.dot(own, above, theirs, p);
      below = field_.dot(own, below, theirs, q);
    }
  }
  auto& grown = (own != 0 ? least_ : other_).coefficients;
  grown.emplace(grown.begin());
  for (std::size_t i = 0; i + 1 < grown.size(); ++i) {
    grown[i].first = field_.minus(grown[i].first, field_.times(grown[i + 1].first, next_));
    grown[i].second = field_.minus(grown[i].second, field_.times(grown[i + 1].second, next_));
  }
  if (least_.degree() > other_.degree()) std::swap(least_, other_);
  next_ = field_.plus(next_, field_.one());
}

}  // namespace mkc
