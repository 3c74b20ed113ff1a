#include "runtime/solver/float_system.h"
#include "runtime/solver/mean_bounds.h"

namespace mkc {

std::vector<WideFloat> with_sum_one(std::vector<WideFloat> masses) {
  const WideFloat total = sum(masses);
  for (WideFloat& mass : masses)
    mass = WideFloat{mass.mantissa / total.mantissa, mass.exponent - total.exponent}.normalised();
  return masses;
}

FloatSystem::FloatSystem(const WeightedGraph& rates, Vertex root, Tolerance* tolerance, Budget& budget)
    : rates_(rates), root_(root), tolerance_(tolerance), budget_(budget) {
  if (tolerance == nullptr) {
    direct_.emplace(rates, root, budget);
  } else if (may_eliminate_quickly(rates)) {
    try_to_eliminate(quick_elimination(rates));
  }
}

bool FloatSystem::try_to_eliminate(std::uint64_t allowance) {
  return budget_.attempt({{Limit::Work, allowance}}, [&] { direct_.emplace(rates_, root_, budget_); });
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

std::optional<FloatSystem::Vector> FloatSystem::iterate(const Vector& given, bool is_transposed) {
  if (direct_) return std::nullopt;
  std::optional<IterativeSolver>& solver = iterative_[is_transposed ? 1 : 0];
  if (!solver) solver.emplace(rates_, root_, is_transposed, budget_);
  std::optional<IterativeSolver::Bounded> found;
  race([&] { found = solver->solve(given, tolerance_->wanted); });
  if (!found && !direct_) direct_.emplace(rates_, root_, budget_);
  // A bound that is nearly good enough is not worth a long elimination.
  constexpr double kRoughest = 1e-11;
  if (found && found->error > std::max(tolerance_->wanted, kRoughest))
    try_to_eliminate(budget_.maximum(Limit::Work));
  if (direct_) return std::nullopt;
  tolerance_->reached += found->error;
  return std::move(found->values);
}

FloatSystem::Vector FloatSystem::balanced() {
  if (direct_) return direct_->balanced();
  if (root_ == kNoVertex) root_ = busiest_vertex(rates_, budget_);
  std::optional<Vector> masses = iterate(flows_from(root_, rates_), false);
  if (!masses) return direct_->balanced();
  (*masses)[root_] = {1};
  return std::move(*masses);
}

FloatSystem::Vector FloatSystem::means(std::span<const Sparse<WideFloat>> rewards) {
  // The masses serve any number of rewards, but cost about as much as this many.
  constexpr std::size_t kFewRewards = 3;
  Vector values;
  double error = 0;
  for (std::size_t i = 0; !direct_ && rewards.size() <= kFewRewards && i < rewards.size(); ++i) {
    std::optional<BoundedMean> mean;
    race([&] { mean = bounded_mean(rates_, rewards[i], tolerance_->wanted, budget_); });
    if (!mean) break;
    values.push_back(mean->value);
    error = std::max(error, mean->error);
  }
  if (values.size() < rewards.size()) {
    const double before = tolerance_->reached;
    const Vector masses = with_sum_one(balanced());
    // The sum that they were divided by has the same error.
    error = tolerance_->reached - before;
    values.clear();
    for (const Sparse<WideFloat>& reward : rewards) values.push_back(dot(masses, reward));
  }
  tolerance_->reached += error;
  return values;
}

FloatSystem::Vector FloatSystem::respond(Vector given, bool is_transposed) {
  if (std::optional<Vector> values = iterate(given, is_transposed)) return std::move(*values);
  return is_transposed ? direct_->respond_transposed(std::move(given)) : direct_->respond(std::move(given));
}

}  // namespace mkc
