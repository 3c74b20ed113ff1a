// Without its root, the matrix A of the equations has an inverse with no negative entry, since it is an
// M-matrix (Berman and Plemmons, Nonnegative Matrices in the Mathematical Sciences, chapter 6). So if A z is
// at least the residual of x in size, in every row, then z bounds the error of x in every entry. That test is
// made in extended precision, with its own rounding counted against it, and it alone decides when to stop.
//
// How x and z are found needs no proof. Each round corrects x by BiCGSTAB, on the system scaled by x itself,
// so that a tiny entry is found as accurately as a large one.

#include "runtime/solver/iterative_solver.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "runtime/solver/krylov.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr double kUnproved = std::numeric_limits<double>::infinity();

}  // namespace

IterativeSolver::IterativeSolver(const WeightedGraph& rates, Vertex root, bool is_transposed, Budget& budget)
    : rows_(is_transposed ? rates : rates.reversed()),
      root_(root),
      budget_(budget),
      weights_(rows_.weights().extended()),
      diagonal_(outflows(rates)) {
  for (Vertex from = 0; from < rates.size(); ++from)
    roundings_.push_back(std::max(rates.successors(from).size(), rows_.successors(from).size()) + 8);
}

void IterativeSolver::spend(std::uint64_t passes) {
  budget_.spend(Limit::Work, passes * (rows_.edge_count() + 2 * std::uint64_t{rows_.size()}), [&] {
    return "the iteration on " + counted(rows_.size(), "state") + " had not reached its precision";
  });
}

IterativeSolver::Real IterativeSolver::gathered(Vertex vertex, const Reals& x) const {
  Real total = 0;
  for (const auto [other, weight] : rows_.edges(vertex)) {
    if (other != vertex && other != root_) total += weights_[weight] * x[other];
  }
  return total;
}

bool IterativeSolver::smooth(const Reals& given, Reals& x, int least_sweeps) {
  const Vertex size = rows_.size();
  for (std::ptrdiff_t missing = size;; --least_sweeps) {
    spend(4);
    for (std::size_t i = 0; i < 2 * std::size_t{size}; ++i) {
      const auto vertex = static_cast<Vertex>(i < size ? i : 2 * std::size_t{size} - 1 - i);
      if (vertex != root_) x[vertex] = (given[vertex] + gathered(vertex, x)) / diagonal_[vertex];
    }
    const std::ptrdiff_t before = std::exchange(missing, std::ranges::count_if(x, std::not_fn(is_safe)));
    if (least_sweeps <= 1 && (missing == 0 || missing >= before)) return missing == 0;
  }
}

Krylov IterativeSolver::scaled_by(std::span<const long double> scale) const {
  return {rows_, root_, budget_, [&](Vertex row, WeightedGraph::Edge edge) {
            return weights_[edge.weight] * scale[edge.to] / (diagonal_[row] * scale[row]);
          }};
}

double IterativeSolver::proven_error(const Reals& given, const Reals& x, const Reals& majorant) const {
  if (majorant.empty() || !std::ranges::all_of(majorant, is_safe)) return kUnproved;
  Real share = 0;
  Real spread = 0;
  for (Vertex vertex = 0; vertex < rows_.size(); ++vertex) {
    if (vertex == root_) continue;
    const Real slack = roundings_[vertex] * std::numeric_limits<Real>::epsilon();
    const auto apart = [&](Real a, Real b, Real sign) { return a - b + sign * slack * (a + b); };
    const Real in = given[vertex] + gathered(vertex, x);
    const Real out = diagonal_[vertex] * x[vertex];
    const Real image = apart(diagonal_[vertex] * majorant[vertex], gathered(vertex, majorant), -1);
    if (!(image > 0) || !is_safe(diagonal_[vertex])) return kUnproved;
    share = std::max(share, apart(std::max(in, out), std::min(in, out), 1) / image);
    spread = std::max(spread, majorant[vertex] / x[vertex]);
  }
  // The margin covers these last operations, and the rounding of `given`.
  const auto error = static_cast<double>(1.001L * share * spread + 4 * std::numeric_limits<Real>::epsilon());
  return error < 0.5 ? error / (1 - error) : kUnproved;
}

std::optional<IterativeSolver::Bounded> IterativeSolver::solve(const Reals& given, double precision) {
  Reals x(rows_.size());
  return improve(given, x, precision, false);
}

std::optional<IterativeSolver::Bounded> IterativeSolver::balance(double precision) {
  constexpr int kMostMoves = 32;
  Reals x(rows_.size());
  for (int moves = 0;; ++moves) {
    const Vertex root = root_;
    Reals flows(rows_.size());
    for (Vertex vertex = 0; vertex < rows_.size(); ++vertex) {
      const std::span<const Vertex> sources = rows_.successors(vertex);
      if (const auto found = std::ranges::lower_bound(sources, root);
          vertex != root && found != sources.end() && *found == root)
        flows[vertex] = weights_[rows_.weight_ids(vertex)[found - sources.begin()]];
    }
    std::optional<Bounded> found = improve(flows, x, precision, moves < kMostMoves);
    if (root_ == root) return found;
  }
}

bool IterativeSolver::move_root(Reals& x) {
  constexpr Real kFarBusier = 16;
  Vertex busiest = root_;
  for (Vertex vertex = 0; vertex < rows_.size(); ++vertex) {
    if (x[vertex] * diagonal_[vertex] > x[busiest] * diagonal_[busiest]) busiest = vertex;
  }
  if (x[busiest] * diagonal_[busiest] <= kFarBusier * diagonal_[root_]) return false;
  root_ = busiest;
  for (const Real unit = x[root_]; Real & value : x) value /= unit;
  return true;
}

std::optional<IterativeSolver::Bounded> IterativeSolver::improve(const Reals& given, Reals& x,
                                                                 double precision, bool may_move) {
  constexpr int kMostStalls = 5;
  constexpr double kRoundTolerance = 1e-9;
  const Vertex size = rows_.size();
  if (!has_safe_weights(rows_)) return std::nullopt;
  x[root_] = 1;
  if (!smooth(given, x, 2)) return std::nullopt;
  // At first x says too little of the sizes of the entries to scale by.
  Reals scale(size, std::ranges::max(x));
  Reals majorant;
  std::optional<Bounded> best;
  double lowest = kUnproved;
  std::vector<double> residuals(size);
  for (int stalls = 0, round = 0; stalls < kMostStalls; ++round) {
    const int most_steps = 250 << stalls;
    double worst = 0;
    for (Vertex vertex = 0; vertex < size; ++vertex) {
      if (vertex == root_) continue;
      const Real step = (given[vertex] + gathered(vertex, x)) / diagonal_[vertex] - x[vertex];
      residuals[vertex] = static_cast<double>(step / scale[vertex]);
      worst = std::max(worst, static_cast<double>(std::abs(step) / x[vertex]));
    }
    if (worst < std::max(precision, 1e-12)) {
      double error = proven_error(given, x, majorant);
      if (error == kUnproved) {
        const std::vector<double> steps = scaled_by(x).solve(
            std::vector(size, 1.0), 0.25 / std::sqrt(static_cast<double>(size)), 2 * most_steps);
        majorant = x;
        for (Vertex vertex = 0; vertex < size; ++vertex) majorant[vertex] *= steps[vertex];
        error = proven_error(given, x, majorant);
      }
      if (error < (best ? best->error : kUnproved)) best = {x, error};
      // With a residual this small, only rounding is left.
      if (error <= precision || (best && worst < 16 * std::numeric_limits<Real>::epsilon())) break;
    }
    if (round > 0 && !(worst < lowest / 2) && (worst < 1e-3 || round > 40 || stalls < round / 8)) ++stalls;
    lowest = std::min(lowest, worst);
    const std::vector<double> corrections = scaled_by(scale).solve(residuals, kRoundTolerance, most_steps);
    for (Vertex vertex = 0; vertex < size; ++vertex)
      x[vertex] = std::max<Real>(0, x[vertex] + scale[vertex] * corrections[vertex]);
    if (!smooth(given, x, 1)) break;
    if (may_move && move_root(x)) return std::nullopt;
    scale = x;
  }
  return best;
}

std::vector<double> rough_flows(const WeightedGraph& rates, Budget& budget) {
  constexpr int kSweeps = 40;
  budget.spend(Limit::Work, 2 * kSweeps * rates.edge_count(), "the iteration was about to start");
  const std::span<const long double> weights = rates.weights().extended();
  const std::vector<long double> totals = outflows(rates);
  std::vector<double> shares;
  shares.reserve(rates.edge_count());
  for (Vertex from = 0; from < rates.size(); ++from) {
    for (const auto [to, weight] : rates.edges(from))
      shares.push_back(to != from ? static_cast<double>(weights[weight] / totals[from]) : 0);
  }
  // Each vertex passes on at once what it has been given.
  std::vector<double> held(rates.size(), 1);
  std::vector<double> passed(rates.size());
  bool has_changed = true;
  for (int sweep = 0; sweep < kSweeps && std::exchange(has_changed, false); ++sweep) {
    const double* share = shares.data();
    for (Vertex from = 0; from < rates.size(); ++from) {
      const double flow = std::exchange(held[from], 0);
      has_changed |= std::abs(2 * flow - passed[from]) > flow / 16;
      passed[from] = passed[from] / 2 + flow;
      for (const Vertex to : rates.successors(from)) held[to] += flow * *share++;
    }
  }
  return passed;
}

Vertex busiest_vertex(const WeightedGraph& rates, Budget& budget) {
  const std::vector<double> flows = rough_flows(rates, budget);
  return static_cast<Vertex>(std::ranges::max_element(flows) - flows.begin());
}

}  // namespace mkc
