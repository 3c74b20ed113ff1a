// Wan's method. The masses are held as integers over a power of two, with their exact residual. Each round
// solves for the residual in doubles, which gives some thirty more bits. The ratio of two neighbours is often
// far shorter than the masses over their common denominator, so it is those ratios that are recognised.

#include "runtime/solver/exact_solvers.h"

#include "runtime/algebra/residues.h"
#include "runtime/solver/certificate.h"
#include "runtime/solver/cleared_rates.h"
#include "runtime/solver/iterative_solver.h"
#include "runtime/solver/spanning_tree.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// A residual must fit a long double, which bounds the rates and the spread of the masses.
constexpr std::uint64_t kMostRateBits = 500;
constexpr int kWidestSpread = 6'000;

Rational nearest_integer(long double value) {
  if (std::abs(value) < 0x1p61L) return static_cast<std::int64_t>(std::llround(value));
  const int places = std::ilogb(value) - 60;
  Rational integer = static_cast<std::int64_t>(std::ldexp(value, -places));
  shift(integer, places);
  return integer;
}

/// The masses for a graph of positive integers, bit by bit.
class Approximation {
 public:
  /// `sizes` are the masses roughly, with 1 at the root.
  Approximation(const WeightedGraph& rates, const IterativeSolver& solver, std::vector<long double> sizes)
      : rates_(rates),
        root_(solver.root()),
        solver_(solver),
        sizes_(std::move(sizes)),
        krylov_(solver.scaled_by(sizes_)),
        masses_(rates.size()),
        residuals_(rates.size()),
        outflows_(rates.size()),
        errors_(rates.size()) {
    for (Vertex from = 0; from < rates.size(); ++from)
      rates.for_each_edge(
          from, [&](Vertex, const RationalFunction& rate) { outflows_[from] += -rate.coefficient(); });
    add(root_, 1);
  }

  /// Corrects the masses by their errors, and estimates those anew. False if that gained too little.
  bool refine() {
    constexpr int kBitsKept = 46;
    constexpr int kMostSteps = 2'000;
    const int places =
        worst_ == 0 ? 0 : std::max(0, kBitsKept - std::ilogb(worst_ * std::ranges::min(sizes_)));
    places_ += places;
    for (Rational& mass : masses_) shift(mass, places);
    for (Rational& residual : residuals_) shift(residual, places);
    for (Vertex vertex = 0; vertex < rates_.size(); ++vertex) {
      if (vertex != root_) add(vertex, nearest_integer(std::ldexp(errors_[vertex] * sizes_[vertex], places)));
    }

    std::vector<long double> steps(rates_.size());
    long double unit = 0;
    for (Vertex vertex = 0; vertex < rates_.size(); ++vertex) {
      if (vertex != root_)
        steps[vertex] = to_extended(residuals_[vertex]) / (solver_.diagonal(vertex) * sizes_[vertex]);
      unit = std::max(unit, std::abs(steps[vertex]));
    }
    const std::int64_t before = bits_;
    worst_ = 0;
    if (unit == 0) {
      // The masses are exact, and so right to any number of bits.
      for (Rational& mass : masses_) shift(mass, 2 * kBitsKept);
      std::ranges::fill(errors_, 0);
      bits_ = places_ += 2 * kBitsKept;
      return true;
    }
    std::vector<double> right(steps.size());
    std::ranges::transform(steps, right.begin(),
                           [&](long double step) { return static_cast<double>(step / unit); });
    std::ranges::copy(krylov_.solve(right, 1e-12, kMostSteps), errors_.begin());
    for (long double& error : errors_) worst_ = std::max(worst_, std::abs(error *= unit));
    if (!std::isnormal(worst_)) return false;
    bits_ = places_ - std::ilogb(worst_) - 4;
    return bits_ >= before + 4;
  }

  /// How many bits of each mass seem right.
  std::uint64_t bits() const { return std::max<std::int64_t>(bits_, 0); }
  const Rational& mass(Vertex vertex) const { return masses_[vertex]; }

 private:
  void add(Vertex from, const Rational& mass) {
    masses_[from] += mass;
    add_product(residuals_[from], mass, outflows_[from]);
    rates_.for_each_edge(from, [&](Vertex to, const RationalFunction& rate) {
      add_product(residuals_[to], mass, rate.coefficient());
    });
  }

  const WeightedGraph& rates_;
  Vertex root_;
  const IterativeSolver& solver_;
  std::vector<long double> sizes_;
  Krylov krylov_;
  std::vector<Rational> masses_;
  std::vector<Rational> residuals_;
  std::vector<Rational> outflows_;   ///< Negated.
  std::vector<long double> errors_;  ///< Of the masses, over their sizes.
  long double worst_ = 0;
  std::int64_t places_ = 0;  ///< The mass of the root is 2 to this power.
  std::int64_t bits_ = INT32_MIN;
};

std::optional<std::vector<RationalFunction>> recognise(const WeightedGraph& rates,
                                                       Approximation& approximation, std::uint64_t most_bits,
                                                       Budget& budget) {
  constexpr std::uint64_t kSpareBits = 16;
  const std::vector<std::pair<Vertex, Vertex>> tree = spanning_tree(rates);
  std::vector<RationalFunction> masses(rates.size(), 1);
  std::size_t done = 0;
  for (std::uint64_t least_bits = 2 * kSpareBits;
       approximation.bits() < most_bits && approximation.refine();) {
    const std::uint64_t bits = approximation.bits();
    const auto progress = [&] {
      return "the probabilities of " + counted(rates.size(), "state") + " had passed " +
             counted(bits, "bit") + " each";
    };
    budget.spend(Limit::Work, 40 * rates.edge_count() + (200 + bits / 16) * rates.size(), progress);
    if (bits < least_bits) continue;
    for (; done < tree.size(); ++done) {
      const auto [from, to] = tree[done];
      if (approximation.mass(from).sign() <= 0 || approximation.mass(to).sign() <= 0) return {};
      const Rational ratio = simplest_near(approximation.mass(to), approximation.mass(from), bits);
      if (ratio.numerator().bits() + ratio.denominator().bits() + kSpareBits > bits) break;
      masses[to] = masses[from] * ratio;
      budget.spend(Limit::Work, 20 * (bits + masses[to].coefficient().bits()), progress);
    }
    if (done < tree.size()) {
      // A look at a long ratio costs more than a round on a small graph.
      if (rates.edge_count() < bits) least_bits = std::min(bits + bits / 2, most_bits);
      continue;
    }
    if (certifies_balance(rates, masses)) return masses;
    // Some ratio lies very near a shorter one.
    done = 0;
    least_bits = 2 * bits;
  }
  return {};
}

}  // namespace

std::optional<std::vector<RationalFunction>> solve_by_refinement(const WeightedGraph& rates,
                                                                 std::uint64_t most_bits, Budget& budget) {
  const auto is_negative = [](const RationalFunction& rate) { return rate.coefficient().sign() < 0; };
  const auto is_long = [](const RationalFunction& rate) { return rate.coefficient().bits() > kMostRateBits; };
  const ClearedRates cleared(rates);
  const WeightedGraph& graph = cleared.graph();
  if (cleared.field() || std::ranges::any_of(graph.weights().all(), is_negative) ||
      std::ranges::any_of(graph.weights().all(), is_long))
    return {};

  IterativeSolver solver(graph, busiest_vertex(graph, budget), false, budget);
  std::optional<IterativeSolver::Bounded> rough = solver.balance(1e-3);
  if (!rough) return {};
  std::vector<long double>& sizes = rough->values;
  if (std::ilogb(std::ranges::max(sizes)) - std::ilogb(std::ranges::min(sizes)) > kWidestSpread) return {};

  Approximation approximation(graph, solver, std::move(sizes));
  std::optional<std::vector<RationalFunction>> masses = recognise(graph, approximation, most_bits, budget);
  if (masses) cleared.restore(*masses);
  return masses;
}

}  // namespace mkc
