// The drift Q h of any vector h has mean 0. So the mean of a reward r lies between the least and the greatest
// entry of r + Q h (Odoni, On finding the maximal gain for Markov decision processes, 1969). Each round
// corrects h to make those entries more nearly equal, which needs no proof. The bounds are taken in extended
// precision, with their own rounding counted against them.

#include "runtime/solver/mean_bounds.h"

#include "runtime/solver/krylov.h"

namespace mkc {
namespace {

using Real = long double;
using Reals = std::vector<Real>;

struct Bracket {
  Real low = std::numeric_limits<Real>::infinity();
  Real high = -std::numeric_limits<Real>::infinity();
};

/// Adds the drift of `potential` to `values`, and brackets the results.
Bracket add_drift(const WeightedGraph& rates, const Reals& potential, Reals& values) {
  const std::span<const Real> weights = rates.weights().extended();
  Bracket bracket;
  for (Vertex from = 0; from < rates.size(); ++from) {
    Real value = values[from];
    Real size = value;
    for (const auto [to, weight] : rates.edges(from)) {
      const Real term = weights[weight] * (potential[to] - potential[from]);
      value += term;
      size += std::abs(term);
    }
    const Real slack = size * (rates.successors(from).size() + 8) * std::numeric_limits<Real>::epsilon();
    if (!std::isfinite(size)) return {0, std::numeric_limits<Real>::infinity()};
    bracket = {std::min(bracket.low, value - slack), std::max(bracket.high, value + slack)};
    values[from] = value;
  }
  return bracket;
}

}  // namespace

std::optional<Ball> bounded_mean(const WeightedGraph& rates, const Sparse<Ball>& reward, double precision,
                                 Budget& budget) {
  constexpr int kMostStalls = 3;
  const std::span<const Real> weights = rates.weights().extended();
  const Reals totals = outflows(rates);
  const Reals given = extended_vector(reward, rates.size());
  if (given.empty() || !has_safe_weights(rates) || !std::ranges::all_of(totals, is_safe)) return {};
  // No mean is above the greatest reward, so a probability is not shown above 1.
  const Real greatest = std::ranges::max(given) * (1 + 4 * std::numeric_limits<Real>::epsilon());
  const Krylov krylov(rates, kNoVertex, budget, [&](Vertex row, WeightedGraph::Edge edge) {
    return weights[edge.weight] / totals[row];
  });
  std::vector<double> stays(rates.size());
  std::ranges::transform(totals, stays.begin(), [](Real total) { return static_cast<double>(1 / total); });
  std::vector<double> residuals(rates.size());
  Reals potential(rates.size());
  Real narrowest = std::numeric_limits<Real>::infinity();
  for (int stalls = 0; stalls < kMostStalls;) {
    budget.spend(Limit::Work, 4 * rates.edge_count(), "the bounds on a mean had not yet met");
    Reals values = given;
    const auto [low, high] = add_drift(rates, potential, values);
    const Real middle = (low + high) / 2;
    const Real width = high - low;
    if (is_safe(low) && width <= 1.9L * precision * low)
      return hull(Ball::around(low), Ball::around(std::min(high, greatest)));
    // The roundings in the row of the greatest reward already keep the bounds on a tiny mean apart.
    if (precision * high < 8 * std::numeric_limits<Real>::epsilon() * greatest) return {};
    if (!(width < narrowest / 2)) ++stalls;
    narrowest = std::min(narrowest, width);

    for (Vertex vertex = 0; vertex < rates.size(); ++vertex)
      residuals[vertex] = static_cast<double>((values[vertex] - middle) / width) * stays[vertex];
    const auto wanted = static_cast<double>(precision * std::max(low, width / 16) / width);
    const std::vector<double> corrections =
        krylov.solve(residuals, std::clamp(wanted / 16, 1e-11, 1e-2), 400 << stalls, stays);
    for (Vertex vertex = 0; vertex < rates.size(); ++vertex) potential[vertex] += width * corrections[vertex];
  }
  return {};
}

}  // namespace mkc
