// The planner for exact balance equations. Unless a shortcut applies, all of them follow one plan of
// elimination.
//
// Symbolic elimination is best for small systems, for trees and for many variables, and it keeps products
// factored, but its cost is hard to foresee. So it goes first, on an allowance that is small next to the cost
// of the alternative, and last, without one, if there is no alternative or luck has run out.

#include "runtime/planner/balance.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>

#include <bit>
#include "runtime/solver/certificate.h"
#include "runtime/solver/exact_solvers.h"
#include "runtime/solver/lumping.h"
#include "runtime/solver/modular_solver.h"
#include "runtime/solver/odds_system.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Masses = std::vector<RationalFunction>;

constexpr int kAttempts = 3;

/// `masses` themselves if there are no readings.
Balanced read_masses(Masses masses, Readings readings) {
  if (readings.empty()) return {std::move(masses)};
  Masses values;
  for (const Sparse<RationalFunction>& reading : readings) values.push_back(dot(masses, reading));
  return {std::move(values), [masses = std::move(masses)](ModularPoint& at) { return at(masses); }};
}

/// Records `method` if it gave masses, and reads them.
std::optional<Balanced> found_by(Method method, std::string_view how, std::optional<Masses> masses,
                                 Readings readings, const Budget& budget) {
  if (!masses) return {};
  budget.plan().record(method, masses->size(), [&] {
    return fmt::format("Solved {} exactly, {}.", counted(masses->size(), "state"), how);
  });
  return read_masses(std::move(*masses), readings);
}

std::optional<Balanced> if_reversible(const WeightedGraph& rates, Readings readings, Budget& budget) {
  if (!budget.plan().allows(Method::DetailedBalance)) return {};
  return found_by(Method::DetailedBalance, "by detailed balance", solve_reversible(rates, budget), readings,
                  budget);
}

std::optional<Balanced> if_product(const WeightedGraph& rates, Readings readings, Budget& budget) {
  if (!budget.plan().allows(Method::ProductForm)) return {};
  return found_by(Method::ProductForm, "as a product form", solve_product_form(rates, budget), readings,
                  budget);
}

/// Chooses among the three exact arithmetics.
class ExactSolver {
 public:
  ExactSolver(const WeightedGraph& rates, EliminationPlan plan, Readings readings, Budget& budget)
      : rates_(rates), readings_(readings), plan_(std::move(plan)), budget_(budget) {}

  /// Some multiple of the solution, or of its readings.
  Balanced solve(bool may_guess) && {
    constexpr std::uint64_t kFewUpdates = 8;
    std::optional<Balanced> found;
    if (plan_.updates() > kFewUpdates) {
      found = try_symbolically(100'000 + 1'000 * std::uint64_t{plan_.size()});
      if (!found && may_guess && is_worth_guessing()) found = if_product(rates_, readings_, budget_);
      if (!found) found = solve_modulo_primes();
    }
    return found ? std::move(*found) : symbolically();
  }

 private:
  /// Interpolation in one or two variables is as quick, unless there is much fill.
  bool is_worth_guessing() const {
    constexpr std::uint64_t kMuchFill = 200'000;
    return plan_.updates() > kMuchFill || rates_.variable_count() > 2;
  }

  Balanced symbolically() {
    return *found_by(Method::Symbolic, "by elimination on the formulas themselves",
                     solve_symbolically(rates_, plan_, budget_), readings_, budget_);
  }

  std::optional<Balanced> try_symbolically(std::uint64_t allowance) {
    constexpr std::uint64_t kCheapestUpdate = 200;
    if (allowance / 2 < allowed_) return std::nullopt;
    allowed_ = allowance;
    if (allowance < kCheapestUpdate * plan_.updates() || !budget_.plan().allows(Method::EarlySymbolic))
      return std::nullopt;
    std::optional<Balanced> found;
    budget_.attempt({{Limit::Work, allowance}}, [&] { found = symbolically(); });
    return found;
  }

  std::optional<Balanced> solve_modulo_primes() {
    Plan& plan = budget_.plan();
    const std::optional<OddsSystem> odds =
        plan.allows(Method::Odds) ? OddsSystem::of(rates_, readings_) : std::nullopt;
    const ClearedRates cleared(odds ? odds->rates() : rates_, odds ? odds->readings() : readings_);
    if (!plan.allows(cleared.field() ? Method::Modular : Method::Padic)) return {};
    const InstructionSet set = supported_instruction_sets().back();
    RandomChoices choices(1);
    std::optional<Masses> values;
    if (!cleared.field()) {
      for (int attempt = 0; attempt < kAttempts && !values; ++attempt)
        values = solve_padically(cleared.graph(), plan_, set, choices, budget_);
    } else if (const std::optional<PolynomialSystem> system = PolynomialSystem::of(cleared)) {
      ModularSolver solver(*system, plan_, set, choices, budget_);
      for (int attempt = 0; attempt < kAttempts && !values; ++attempt) {
        std::optional<ModularSolver::Strategy> strategy;
        // A high degree takes long even to find, so the two methods take turns until it is known.
        while (!try_to_choose(solver, strategy)) {
          if (auto early = try_symbolically(8 * allowed_)) return early;
        }
        if (!strategy) continue;
        if (auto sparse = try_symbolically(allowance_against(*strategy))) return sparse;
        values = solver.solve(*strategy);
      }
    }
    if (!values) return {};
    cleared.restore(*values);
    if (odds) {
      odds->restore(*values);
      plan.record(Method::Odds, rates_.size(),
                  [] { return "Replaced the chance of each coin by its odds."; });
    }
    if (!cleared.field())
      return found_by(Method::Padic, "one p-adic digit after another", std::move(values), readings_, budget_);
    return interpolated(std::move(*values));
  }

  /// `values` are the readings, if there are any. The masses are then known only by a new elimination.
  Balanced interpolated(Masses values) {
    budget_.plan().record(Method::Modular, rates_.size(), [&] {
      return fmt::format("Solved {} exactly, by interpolating {} from points modulo primes.",
                         counted(rates_.size(), "state"),
                         readings_.empty() ? "the masses" : "only what is asked for");
    });
    if (readings_.empty()) return {std::move(values)};
    return {std::move(values), [rates = rates_, plan = std::move(plan_)](ModularPoint& at) {
              return masses_at(rates, plan, at(rates.weights().all()), at);
            }};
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
  Readings readings_;
  EliminationPlan plan_;
  Budget& budget_;
  std::uint64_t allowed_ = 0;
};

/// How often an elimination with much fill will run at the least, if its solution is no product. The degree
/// of that is seldom below the logarithm of the size, and each monomial takes two points.
std::uint64_t least_runs(const WeightedGraph& rates) {
  constexpr std::size_t kMostAxes = 8;
  const std::size_t variables = rates.variable_count();
  if (variables == 0) return 1;
  // If no rate is a number, one variable may be set to 1.
  const bool has_number = std::ranges::any_of(rates.weights().all(), &RationalFunction::is_number);
  const std::size_t axes = std::clamp<std::size_t>(variables - (has_number ? 0 : 1), 1, kMostAxes);
  const std::uint64_t degree = std::bit_width(std::uint32_t{rates.size()});
  return 4 * variables + work_units(2 * Degrees{std::vector(axes, degree), 2 * degree}.monomials() / kLanes);
}

Balanced eliminate(const WeightedGraph& rates, Scale scale, Readings readings, Budget& budget) {
  constexpr std::uint64_t kShortRatio = 300;
  const Vertex root = scale == Scale::FirstIsOne ? Vertex(0) : kNoVertex;
  std::optional<EliminationPlan> plan;
  if (rates.size() == 1 || (budget.plan().allows(Method::QuickElimination) && may_eliminate_quickly(rates)))
    budget.attempt({{Limit::Work, quick_elimination(rates)}}, [&] { plan.emplace(rates, root, budget); });
  if (plan) return ExactSolver(rates, std::move(*plan), readings, budget).solve(true);

  std::optional<Balanced> found;
  if (!rates.is_numeric()) {
    found = if_product(rates, readings, budget);
  } else if (budget.plan().allows(Method::Refinement)) {
    std::optional<Masses> masses;
    budget.attempt({{Limit::Work, 2'000'000'000 + 4'000 * std::uint64_t{rates.edge_count()}}},
                   [&] { masses = solve_by_refinement(rates, kShortRatio, budget); });
    found = found_by(Method::Refinement, "by refining floats until they showed short fractions",
                     std::move(masses), readings, budget);
  }
  if (found) return std::move(*found);
  if (rates.is_numeric()) foresee_lifting(ClearedRates(rates).graph(), rates.edge_count(), budget);
  return ExactSolver(rates, EliminationPlan(rates, root, budget, least_runs(rates)), readings, budget)
      .solve(false);
}

Balanced solve_lumps(const Lumping& lumping, Scale scale, Readings readings, Budget& budget) {
  std::optional<Balanced> shares = if_reversible(lumping.rates, readings, budget);
  return shares ? std::move(*shares) : eliminate(lumping.rates, scale, readings, budget);
}

/// The members of a lump have one mass, so their weights add up.
Sparse<RationalFunction> on_lumps(const Sparse<RationalFunction>& reading, const Lumping& lumping) {
  std::map<Vertex, Masses> parts;
  for (const auto& [vertex, weight] : reading) parts[lumping.lump_of[vertex]].push_back(weight);
  Sparse<RationalFunction> merged;
  for (const auto& [lump, weights] : parts) merged.emplace_back(lump, sum(weights));
  return merged;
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
  if (std::optional<Balanced> found = if_reversible(rates, {}, budget))
    return scaled(std::move(found->values), scale);
  if (std::optional<Masses> masses = balance_in_lumps(rates, scale, rates.size(), budget))
    return std::move(*masses);
  return scaled(eliminate(rates, scale, {}, budget).values, scale);
}

Balanced balanced_ratios(const WeightedGraph& rates, Scale scale, Readings readings, Budget& budget) {
  std::optional<Balanced> found = if_reversible(rates, readings, budget);
  if (auto lumping = found ? std::nullopt : certified_lumps(rates, rates.size(), budget)) {
    std::vector<Sparse<RationalFunction>> merged;
    for (const Sparse<RationalFunction>& reading : readings) merged.push_back(on_lumps(reading, *lumping));
    found = solve_lumps(*lumping, scale, merged, budget);
    found->masses = [shares = std::move(found->masses), lumps = std::move(*lumping)](ModularPoint& at) {
      return lumps.on_members(shares(at));
    };
  }
  if (!found) found = eliminate(rates, scale, readings, budget);
  Masses& values = found->values;
  const RationalFunction unit = values.front();
  if (unit.is_zero()) throw Cancellation();
  values.erase(values.begin());
  divide_all(values, unit);
  return std::move(*found);
}

std::optional<std::vector<RationalFunction>> balance_in_lumps(const WeightedGraph& rates, Scale scale,
                                                              Vertex most, Budget& budget) {
  const std::optional<Lumping> lumping = certified_lumps(rates, most, budget);
  if (!lumping) return std::nullopt;
  return lumping->on_members(scaled(solve_lumps(*lumping, scale, {}, budget).values, scale, lumping->sizes));
}

}  // namespace mkc
