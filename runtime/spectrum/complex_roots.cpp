// The eigenvalues of a matrix that is far from symmetric move wildly under rounding, and so do the roots of a
// polynomial with rounded coefficients. So the exact polynomial p is used, in the manner of Bini and Robol.
//
// For distinct nodes b, p(z) is the product of the z - b_j times 1 + Σ w_j/(z - b_j), where w_j is p(b_j)
// over the product of the b_j - b_k. Only p(b_j) needs many bits. Aberth's iteration solves that form in
// doubles, its roots become the next nodes, and the form is well conditioned once they are near. The w_j also
// bound the errors.

#include "runtime/spectrum/complex_roots.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "runtime/algebra/precise_values.h"
#include "runtime/support/parallel.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Complex = std::complex<double>;
constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

// These three skip the library's care for infinities, which costs more than the arithmetic.
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}
double rough_size(Complex z) {
  return std::abs(z.real()) + std::abs(z.imag());
}
Complex reciprocal(Complex z) {
  return std::conj(z) * (1 / (z.real() * z.real() + z.imag() * z.imag()));
}

Complex scaled(Complex z, std::int64_t exponent) {
  return {std::scalbln(z.real(), exponent), std::scalbln(z.imag(), exponent)};
}

double log_size(const ScaledComplex& z) {
  return std::log2(std::abs(z.mantissa)) + static_cast<double>(z.exponent);
}

class RootFinder {
 public:
  RootFinder(const PreciseValues& polynomial, std::vector<Complex> nodes, Budget& budget)
      : polynomial_(polynomial),
        budget_(budget),
        size_(nodes.size()),
        nodes_(std::move(nodes)),
        values_(size_),
        weights_(size_) {}

  std::vector<ComplexRoot> run() {
    for (std::size_t round = 0; round < 60 + size_; ++round) {
      if (!weigh()) break;
      std::vector<ComplexRoot> roots = bounded();
      // Twelve digits mostly take no more rounds than nine do.
      const double wanted = round < 30 ? 1e-14 * static_cast<double>(size_) : kRootPrecision;
      if (std::ranges::all_of(roots, [&](const ComplexRoot& root) {
            return root.error <= std::min(wanted, kRootPrecision) * std::abs(root.value);
          }))
        return roots;
      iterate();
    }
    return {};
  }

 private:
  struct Value {
    Complex node;
    double log_error = 1e300;
    ScaledComplex value;
  };

  void for_each(std::size_t count, double work, const std::function<void(std::size_t)>& visit) {
    budget_.spend(Limit::Work, work_units(work), [&] {
      return "the roots of a polynomial of degree " + grouped(size_) + " had not settled";
    });
    parallel_for(workers_for(budget_, count, work), count,
                 [&](unsigned /*worker*/, std::size_t i) { visit(i); });
  }

  ScaledComplex distances_from(std::size_t i) const {
    ScaledComplex product;
    for (std::size_t j = 0; j < size_; ++j) {
      if (j != i) product.mantissa = times(product.mantissa, nodes_[i] - nodes_[j]);
      if (const double size = rough_size(product.mantissa); size > 0 && (size < 1e-20 || size > 1e20)) {
        product.exponent += std::ilogb(size);
        product.mantissa = scaled(product.mantissa, -std::ilogb(size));
      }
    }
    return product;
  }

  /// Finds each weight to within 2^-60 of its node. False if the nodes have left the range of doubles.
  bool weigh() {
    constexpr double kMostBits = 1e7;
    std::vector<ScaledComplex> products(size_);
    std::vector<double> bits(size_);
    for_each(size_, 20.0 * static_cast<double>(size_ * size_), [&](std::size_t i) {
      products[i] = distances_from(i);
      const double allowed = log_size(products[i]) + std::log2(std::abs(nodes_[i])) - 60;
      if (values_[i].node == nodes_[i] && values_[i].log_error <= allowed) return;
      values_[i] = {nodes_[i], allowed - 20};
      bits[i] = std::isfinite(allowed)
                    ? std::max(64.0, polynomial_.error_scale(nodes_[i]) - values_[i].log_error)
                    : 2 * kMostBits;
    });
    if (std::ranges::max(bits) > kMostBits) return false;
    double work = 0;
    for (const double each : bits) work += each > 0 ? static_cast<double>(size_) * (300 + each / 5) : 0;
    for_each(size_, work, [&](std::size_t i) {
      if (bits[i] > 0) values_[i].value = polynomial_(nodes_[i], std::llround(bits[i] + 1));
    });
    std::int64_t largest = 0;
    for (std::size_t i = 0; i < size_; ++i)
      largest = std::max(largest, values_[i].value.exponent - products[i].exponent - 200);
    unit_ = std::scalbln(1.0, -largest);
    for (std::size_t i = 0; i < size_; ++i) {
      const auto& [mantissa, exponent] = values_[i].value;
      weights_[i] = scaled(mantissa / products[i].mantissa, exponent - products[i].exponent - largest);
    }
    return true;
  }

  /// By Rouché's theorem, a node that is far from the others has one root within twice its weight. Else, by
  /// Gershgorin's, a cluster of m discs of n times the weights holds m roots.
  std::vector<ComplexRoot> bounded() const {
    std::vector<ComplexRoot> roots;
    std::vector<double> radii;
    for (std::size_t i = 0; i < size_; ++i) {
      roots.push_back({nodes_[i], std::numeric_limits<double>::infinity()});
      radii.push_back(1.01 * std::abs(weights_[i]) + kEpsilon / 16 * std::abs(nodes_[i]));
      if (unit_ != 1 || radii[i] > kRootPrecision * std::abs(nodes_[i])) return roots;
    }
    const auto n = static_cast<double>(size_);
    std::vector<std::size_t> cluster(size_);
    std::iota(cluster.begin(), cluster.end(), 0);
    for (std::size_t i = 0; i < size_; ++i) {
      double pull = 0;
      for (std::size_t j = 0; j < size_; ++j) {
        const double apart = std::sqrt(std::norm(nodes_[i] - nodes_[j]));
        if (j != i) pull += apart > 2 * (radii[i] + radii[j]) ? radii[j] / (apart - 2 * radii[i]) : 1;
        if (cluster[i] != cluster[j] && apart <= n * (radii[i] + radii[j]))
          std::ranges::replace(cluster, std::size_t{cluster[j]}, std::size_t{cluster[i]});
      }
      if (pull < 0.5) roots[i].error = 2 * radii[i];
    }
    std::vector<double> widths(size_);
    for (std::size_t i = 0; i < size_; ++i) widths[cluster[i]] += 2 * n * radii[i];
    for (std::size_t i = 0; i < size_; ++i) roots[i].error = std::min(roots[i].error, widths[cluster[i]]);
    return roots;
  }

  /// Aberth's step for root i. It is 0 if the weights can tell no more.
  Complex step_of(std::size_t i, const std::vector<Complex>& roots) const {
    Complex rest = unit_;
    Complex slope;
    Complex repulsion;
    double noise = unit_;
    for (std::size_t j = 0; j < size_; ++j) {
      if (j == i) continue;
      const Complex pole = reciprocal(roots[i] - nodes_[j]);
      const Complex term = times(weights_[j], pole);
      rest += term;
      noise += rough_size(term);
      slope -= times(term, pole);
      repulsion += pole - reciprocal(roots[i] - roots[j]);
    }
    const Complex moved = roots[i] - nodes_[i];
    const Complex value = weights_[i] + moved * rest;
    if (rough_size(value) <= 8 * kEpsilon * (rough_size(weights_[i]) + rough_size(moved) * noise)) return 0;
    const Complex step = value / (rest + moved * slope + value * repulsion);
    return std::isfinite(rough_size(step)) && rough_size(step) > kEpsilon * rough_size(roots[i]) ? step : 0;
  }

  void iterate() {
    std::vector<Complex> roots = nodes_;
    std::vector<std::size_t> moving(size_);
    std::iota(moving.begin(), moving.end(), 0);
    std::vector<Complex> steps(size_);
    for (std::size_t count = 0; count < 100 + size_ / 4 && !moving.empty(); ++count) {
      for_each(moving.size(), 15.0 * static_cast<double>(moving.size() * size_),
               [&](std::size_t k) { steps[moving[k]] = step_of(moving[k], roots); });
      for (const std::size_t i : moving) roots[i] -= steps[i];
      std::erase_if(moving, [&](std::size_t i) { return steps[i] == 0.0; });
    }
    // Roots that doubles cannot tell apart still need distinct nodes.
    for (std::size_t i = 0; i < size_; ++i) {
      while (std::count(roots.begin(), roots.begin() + static_cast<std::ptrdiff_t>(i), roots[i]) > 0 ||
             roots[i] == 0.0)
        roots[i] += Complex(4, 3) * (kEpsilon * std::max(std::abs(roots[i]), kEpsilon * std::abs(nodes_[i])));
    }
    nodes_ = std::move(roots);
  }

  const PreciseValues& polynomial_;
  Budget& budget_;
  std::size_t size_;
  std::vector<Complex> nodes_;
  std::vector<Value> values_;
  std::vector<Complex> weights_;
  double unit_ = 1;  ///< What has become of the 1 of the form, if the weights were too large for doubles.
};

/// Each is turned from the last by the golden angle, so that any run of them is well spread.
Complex direction(std::size_t i) {
  return std::polar(1.0, 2 * std::numbers::pi * (static_cast<double>(i) * std::numbers::phi + 0.137));
}

/// The slopes of the Newton polygon estimate the distances of the roots from the centre.
std::vector<Complex> on_circles(const PreciseValues& polynomial) {
  const std::vector<double>& sizes = polynomial.sizes();
  const auto slope = [&](std::size_t a, std::size_t b) {
    return (sizes[b] - sizes[a]) / static_cast<double>(b - a);
  };
  std::vector<std::size_t> hull;
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    while (hull.size() > 1 && slope(hull.end()[-2], hull.back()) <= slope(hull.back(), k)) hull.pop_back();
    hull.push_back(k);
  }
  std::vector<Complex> guesses;
  for (std::size_t i = 1; i < hull.size(); ++i) {
    const double radius =
        std::max(std::exp2(-slope(hull[i - 1], hull[i])), 1e-9 * std::abs(polynomial.centre()));
    const std::size_t count = hull[i] - hull[i - 1];
    for (std::size_t k = 0; k < count; ++k)
      guesses.push_back(polynomial.centre() +
                        direction(i) * std::polar(radius, 2 * std::numbers::pi * static_cast<double>(k) /
                                                              static_cast<double>(count)));
  }
  return guesses;
}

}  // namespace

std::vector<ComplexRoot> complex_roots(std::span<const Rational> coefficients, std::int64_t shift,
                                       std::vector<Complex> guesses, Budget& budget) {
  const auto degree = static_cast<std::int64_t>(coefficients.size());
  budget.spend(Limit::Work,
               work_units(static_cast<double>(degree * degree) *
                          static_cast<double>(coefficients[0].bits() + 500) / 50),
               "the roots of a polynomial were about to be found");
  const PreciseValues polynomial(coefficients, shift);
  const double centre = polynomial.centre();
  if (!(std::abs(centre) > 1e-100 && std::abs(centre) < 1e100)) return {};
  for (std::size_t i = 0; i < guesses.size(); ++i) guesses[i] += 1e-10 * centre * direction(i);
  if (guesses.empty()) guesses = on_circles(polynomial);
  return RootFinder(polynomial, std::move(guesses), budget).run();
}

}  // namespace mkc
