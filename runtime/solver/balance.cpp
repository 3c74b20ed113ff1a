// Chooses a method by counts. Unless a shortcut applies, all of them follow one plan of elimination.
//
// Symbolic elimination is best for small systems, for trees and for many variables, and it keeps products
// factored, but its cost is hard to foresee. So it goes first, on an allowance that is small next to the cost
// of the alternative, and last, without one, if there is no alternative or luck has run out.

#include "runtime/solver/balance.h"

#include <algorithm>
#include <optional>

#include "runtime/solver/certificate.h"
#include "runtime/solver/lumping.h"
#include "runtime/solver/modular_solver.h"
#include "runtime/solver/padic_solver.h"
#include "runtime/solver/symbolic_solver.h"
#include "runtime/support/work.h"

namespace mkc {
namespace {

using Masses = std::vector<RationalFunction>;

constexpr int kAttempts = 3;

/// Chooses among the three exact arithmetics.
class ExactSolver {
 public:
  ExactSolver(const WeightedGraph& rates, Vertex root, Budget& budget)
      : rates_(rates), plan_(rates, root, budget), budget_(budget) {}

  /// Some multiple of the solution.
  Masses solve() {
    constexpr std::uint64_t kFewUpdates = 8;
    std::optional<Masses> masses;
    if (plan_.updates() > kFewUpdates) {
      masses = try_symbolically(100'000 + 1'000 * std::uint64_t{plan_.size()});
      if (!masses) masses = solve_modulo_primes();
    }
    return masses ? std::move(*masses) : solve_symbolically(rates_, plan_, budget_);
  }

 private:
  std::optional<Masses> try_symbolically(std::uint64_t allowance) {
    constexpr std::uint64_t kCheapestUpdate = 200;
    if (allowance / 2 < allowed_) return std::nullopt;
    allowed_ = allowance;
    if (allowance < kCheapestUpdate * plan_.updates()) return std::nullopt;
    std::optional<Masses> masses;
    budget_.attempt({{Limit::Work, allowance}}, [&] { masses = solve_symbolically(rates_, plan_, budget_); });
    return masses;
  }

  std::optional<Masses> solve_modulo_primes() {
    const ClearedRates cleared(rates_);
    const InstructionSet set = supported_instruction_sets().back();
    RandomChoices choices(1);
    std::optional<Masses> masses;
    if (!cleared.field()) {
      for (int attempt = 0; attempt < kAttempts && !masses; ++attempt)
        masses = solve_padically(cleared.graph(), plan_, set, choices, budget_);
    } else if (const std::optional<PolynomialSystem> system = PolynomialSystem::of(cleared)) {
      ModularSolver solver(*system, plan_, set, choices, budget_);
      for (int attempt = 0; attempt < kAttempts && !masses; ++attempt) {
        std::optional<ModularSolver::Strategy> strategy;
        // A high degree takes long even to find, so the two methods take turns until it is known.
        while (!try_to_choose(solver, strategy)) {
          if (auto early = try_symbolically(8 * allowed_)) return early;
        }
        if (!strategy) continue;
        if (auto sparse = try_symbolically(allowance_against(*strategy))) return sparse;
        masses = solver.solve(*strategy);
      }
    }
    if (masses) cleared.restore(*masses);
    return masses;
  }

  /// False if choosing would take far more work than symbolic elimination has been allowed.
  bool try_to_choose(ModularSolver& solver, std::optional<ModularSolver::Strategy>& strategy) {
    const std::uint64_t allowance = work_units(64 * static_cast<double>(allowed_ + plan_.updates()));
    if (allowance < budget_.maximum(Limit::Work))
      return budget_.attempt({{Limit::Work, allowance}}, [&] { strategy = solver.choose(); });
    strategy = solver.choose();
    return true;
  }

  /// Symbolic elimination has the better chance the less fill there is to make it swell, and the more
  /// variables there are, since interpolation pays for every monomial, present or not.
  std::uint64_t allowance_against(const ModularSolver::Strategy& strategy) const {
    const double longest_odds = strategy.degrees.each.size() <= 4 ? 64 : 16;
    const double odds = std::clamp(static_cast<double>(plan_.updates()) / 16, 2.0, longest_odds);
    const double work = std::min(strategy.work, static_cast<double>(budget_.maximum(Limit::Work)) / 2);
    return work_units(work / odds);
  }

  const WeightedGraph& rates_;
  EliminationPlan plan_;
  Budget& budget_;
  std::uint64_t allowed_ = 0;
};

Masses eliminate(const WeightedGraph& rates, Scale scale, Budget& budget) {
  return ExactSolver(rates, scale == Scale::FirstIsOne ? Vertex(0) : kNoVertex, budget).solve();
}

/// Each mass counts as often as `sizes` says, or else once.
RationalFunction total(const Masses& masses, std::span<const std::int64_t> sizes) {
  if (sizes.empty()) return sum(masses);
  Masses terms;
  for (std::size_t i = 0; i < sizes.size(); ++i) terms.push_back(masses[i] * sizes[i]);
  return sum(terms);
}

Masses scaled(Masses masses, Scale scale, std::span<const std::int64_t> sizes = {}) {
  const RationalFunction unit = scale == Scale::FirstIsOne ? masses[0] : total(masses, sizes);
  if (unit.is_zero()) throw Cancellation();
  if (!unit.is_number() || !unit.coefficient().is_one()) divide_all(masses, unit);
  return masses;
}

}  // namespace

std::vector<RationalFunction> balance(const WeightedGraph& rates, Scale scale, Budget& budget) {
  if (std::optional<Masses> masses = solve_reversible(rates, budget))
    return scaled(std::move(*masses), scale);
  if (std::optional<Masses> masses = balance_in_lumps(rates, scale, rates.size(), budget))
    return std::move(*masses);
  return scaled(eliminate(rates, scale, budget), scale);
}

std::optional<std::vector<RationalFunction>> balance_in_lumps(const WeightedGraph& rates, Scale scale,
                                                              Vertex most, Budget& budget) {
  constexpr Vertex kFewVertices = 10;
  if (rates.size() <= kFewVertices) return std::nullopt;
  // A mirror leaves a little over half of the vertices. Much more than that is not worth a new graph.
  most = std::min<Vertex>(most, rates.size() / 4 * 3);
  const std::optional<Lumping> lumping = lump(rates, most, ModularPoint(Random(kLumpingSeed)), budget);
  if (!lumping) return std::nullopt;
  std::optional<Masses> shares = solve_reversible(lumping->rates, budget);
  if (!shares) shares = eliminate(lumping->rates, scale, budget);
  shares = scaled(std::move(*shares), scale, lumping->sizes);
  Masses masses;
  masses.reserve(rates.size());
  for (const Vertex lump : lumping->lump_of) masses.push_back((*shares)[lump]);
  return certifies_balance(rates, masses) ? std::optional(std::move(masses)) : std::nullopt;
}

}  // namespace mkc
