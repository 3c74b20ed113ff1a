// No entry is negative, so a product adds a few roundings to each relative error, and a square doubles that
// error. After 2^k steps it has grown 2^k times. So entries are pairs of doubles, which have about 100 bits
// (Dekker, 1971).

#include "runtime/markov/squaring.h"

#include <cmath>

namespace mkc {
namespace {

constexpr int kTaylorTerms = 60;

struct Pair {
  static Pair of(const Rational& number) {
    const double high = number.to_double();
    return {high, (number - Rational::from_double(high)).to_double()};
  }

  void add_product(Pair a, Pair b) {
    const double product = a.high * b.high;
    const double rest = std::fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high);
    const double total = high + product;
    const double part = total - high;
    const double lost = ((high - (total - part)) + (product - part)) + (low + rest);
    high = total + lost;
    low = lost - (high - total);
  }

  double high = 0;
  double low = 0;
};

using Matrix = std::vector<std::vector<Pair>>;

Matrix times(const Matrix& a, const Matrix& b) {
  Matrix product(a.size(), std::vector<Pair>(b[0].size()));
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t k = 0; k < b.size(); ++k) {
      for (std::size_t j = 0; j < b[k].size() && a[i][k].high != 0; ++j)
        product[i][j].add_product(a[i][k], b[k][j]);
    }
  }
  return product;
}

/// The walk after a Poisson number of steps, with a `mean` of at most 1/2.
Matrix poisson_mixture(const Matrix& step, const Rational& mean) {
  std::vector<Rational> weights{1};
  Rational total = 1;
  for (std::int64_t k = 1; k <= kTaylorTerms; ++k) total += weights.emplace_back(weights.back() * mean / k);
  Matrix mixture(step.size(), std::vector<Pair>(step.size()));
  for (std::size_t k = weights.size(); k-- > 0;) {
    mixture = times(step, mixture);
    const Pair share = Pair::of(weights[k] / total);
    for (std::size_t i = 0; i < step.size(); ++i) mixture[i][i].add_product(share, {1});
  }
  return mixture;
}

}  // namespace

double cost_of_squaring(Vertex states, double steps) {
  return 1e6 + 10 * std::pow(static_cast<double>(states), 3) * (kTaylorTerms + std::log2(steps + 1));
}

std::vector<Enclosure> means_by_squaring(const WeightedGraph& chain, Time time, const Rational& steps,
                                         const Sparse<double>& reward) {
  Matrix power(chain.size(), std::vector<Pair>(chain.size()));
  for (Vertex from = 0; from < chain.size(); ++from)
    chain.for_each_edge(from, [&](Vertex to, const RationalFunction& weight) {
      power[from][to] = Pair::of(weight.coefficient());
    });
  Rational left = steps;
  if (time == Time::Continuous) {
    left = Rational(2).pow(static_cast<std::int64_t>(steps.floor().bits()) + 1);
    power = poisson_mixture(power, steps / left);
  }
  const double growth = left.to_double() * chain.size();
  Matrix means(chain.size(), {Pair()});
  for (const auto& [state, value] : reward) means[state][0] = {value};
  for (; !left.is_zero(); left = (left / 2).floor()) {
    if (!(left / 2).is_integer()) means = times(power, means);
    if (left > 1) power = times(power, power);
  }
  // The Taylor series is cut off below 1e-100, which also covers what underflows.
  const double relative = std::expm1(growth * (kTaylorTerms + 4) * 0x1p-100) + 0x1p-52;
  std::vector<Enclosure> result;
  for (const std::vector<Pair>& mean : means)
    result.push_back({mean[0].high, std::min(1.0, mean[0].high * relative + growth * 1e-100)});
  return result;
}

}  // namespace mkc
