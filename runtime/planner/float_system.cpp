#include "runtime/planner/float_system.h"

#include <fmt/format.h>

#include <limits>

#include "runtime/planner/planner.h"
#include "runtime/solver/bisimulation.h"
#include "runtime/solver/mean_bounds.h"
#include "runtime/support/text.h"

namespace mkc {

std::vector<Ball> with_sum_one(std::vector<Ball> masses) {
  const Ball share = inverse_of_positive(sum(masses));
  for (Ball& mass : masses) mass = mass * share;
  return masses;
}

FloatSystem::FloatSystem(const WeightedGraph& rates, Vertex root, Precision precision, Budget& budget)
    : rates_(rates), root_(root), precision_(precision), budget_(budget) {
  if (rates.size() == 1 || precision.bits > Precision::kMachineBits ||
      !budget.plan().allows(Method::Iteration)) {
    eliminate();
  } else if (budget.plan().allows(Method::QuickElimination) && may_eliminate_quickly(rates)) {
    try_to_eliminate(quick_elimination(rates));
  }
}

void FloatSystem::eliminate() {
  EliminationPlan plan(rates_, root_, budget_);
  root_ = plan.root();
  // Normalising the masses, or a sweep, loses a few more bits.
  const bool is_enough =
      precision_.bits + 1 + FloatElimination::bits_lost(plan) <= std::numeric_limits<long double>::digits;
  const bool is_native =
      is_enough || (precision_.bits <= Precision::kMachineBits &&
                    FloatElimination::cost(plan, precision_.working_bits()) > allowance_for_bits(budget_));
  direct_.emplace(rates_, std::move(plan), is_native, precision_, budget_);
}

bool FloatSystem::try_to_eliminate(std::uint64_t allowance) {
  const Vertex root = root_;
  if (budget_.attempt({{Limit::Work, allowance}}, [&] { eliminate(); })) return true;
  root_ = root;
  return false;
}

void FloatSystem::race(const std::function<void()>& work) {
  const std::uint64_t allowance = 200'000'000 + 10'000 * rates_.edge_count();
  if (!has_raced_) {
    if (budget_.attempt({{Limit::Work, allowance}}, work)) return;
    has_raced_ = true;
    if (try_to_eliminate(4 * allowance)) return;
  }
  work();
}

FloatSystem::Vector FloatSystem::iterate(bool is_transposed, const Iteration& iteration) {
  if (direct_) return {};
  std::optional<IterativeSolver>& solver = iterative_[is_transposed ? 1 : 0];
  if (!solver) solver.emplace(rates_, root_, is_transposed, budget_);
  std::optional<IterativeSolver::Bounded> found;
  race([&] { found = iteration(*solver); });
  if (!found && !direct_) eliminate();
  // A bound that is nearly good enough is not worth a long elimination.
  constexpr double kRoughest = 1e-11;
  if (found && found->error > std::max(precision_.error(), kRoughest))
    try_to_eliminate(budget_.maximum(Limit::Work));
  if (direct_) return {};
  budget_.plan().record(Method::Iteration, rates_.size(), [&] {
    return fmt::format("Iterated on {} in floats, until the residuals proved a relative error of {:.1e}.",
                       counted(rates_.size(), "state"), found->error);
  });
  const Ball factor = Ball::around(1, found->error).with_bits(precision_.working_bits());
  Vector values;
  values.reserve(rates_.size());
  for (const long double value : found->values) values.push_back(Ball::around(value) * factor);
  return values;
}

FloatSystem::Vector FloatSystem::respond(const Sparse<Ball>& given, bool is_transposed) {
  Vector total(rates_.size());
  for (const auto& [values, factor] : positive_parts(given, precision_)) {
    Vector found = iterate(is_transposed, [&, &part = values](IterativeSolver& solver) {
      const std::vector<long double> sides = extended_vector(part, rates_.size());
      return sides.empty() ? std::nullopt : solver.solve(sides, precision_.error() / 2);
    });
    if (found.empty()) found = direct_->respond(values, is_transposed);
    for (Vertex vertex = 0; vertex < total.size(); ++vertex) total[vertex].add_product(found[vertex], factor);
  }
  return total;
}

FloatSystem::Vector FloatSystem::balanced() {
  if (root_ == kNoVertex) root_ = busiest_vertex(rates_, budget_);
  Vector masses =
      iterate(false, [&](IterativeSolver& solver) { return solver.balance(precision_.error() / 2); });
  if (!masses.empty()) {
    root_ = iterative_[0]->root();
    return masses;
  }
  Sparse<Ball> flows;
  rates_.for_each_edge(root_, [&](Vertex to, const RationalFunction& rate) {
    if (to != root_) flows.emplace_back(to, precision_.ball(rate));
  });
  masses = respond(flows, false);
  masses[root_] = precision_.ball(1);
  return masses;
}

std::optional<Ball> FloatSystem::mean_from_bounds(Sparse<Ball> reward) {
  merge_repeats(reward);
  Ball mean = precision_.ball(0);
  for (const PositivePart& part : positive_parts(reward, precision_)) {
    std::optional<Ball> found;
    race([&] { found = bounded_mean(rates_, part.values, precision_.error(), budget_); });
    if (!found) return {};
    mean.add_product(*found, part.factor);
  }
  budget_.plan().record(Method::MeanBounds, rates_.size(), [&] {
    return fmt::format("Iterated on {} in floats, until proven bounds on the mean met.",
                       counted(rates_.size(), "state"));
  });
  return mean;
}

FloatSystem::Vector FloatSystem::means(std::span<const Sparse<Ball>> rewards) {
  // The masses serve any number of rewards, but cost about as much as this many.
  constexpr std::size_t kFewRewards = 3;
  const bool may_bound = rewards.size() <= kFewRewards && budget_.plan().allows(Method::MeanBounds);
  Vector values;
  while (may_bound && !direct_ && values.size() < rewards.size()) {
    std::optional<Ball> mean = mean_from_bounds(rewards[values.size()]);
    if (!mean) break;
    values.push_back(std::move(*mean));
  }
  if (values.size() == rewards.size()) return values;
  const Vector masses = with_sum_one(balanced());
  values.clear();
  for (const Sparse<Ball>& reward : rewards) values.push_back(dot(masses, reward));
  return values;
}

}  // namespace mkc
