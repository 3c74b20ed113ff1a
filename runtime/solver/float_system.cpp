#include "runtime/solver/float_system.h"

namespace mkc {

FloatSystem::FloatSystem(const WeightedGraph& rates, Vertex root, Tolerance* tolerance, Budget& budget)
    : rates_(rates), root_(root), tolerance_(tolerance), budget_(budget) {
  // About what a few hundred steps of iteration cost, and at least what takes a moment.
  const std::uint64_t allowance = 200'000'000 + 2'000 * rates.edge_count();
  const auto eliminate = [&] { direct_.emplace(rates, root, budget); };
  if (tolerance == nullptr) {
    eliminate();
  } else if (!budget.attempt({{Limit::Work, allowance}}, eliminate) && root == kNoVertex) {
    root_ = busiest_vertex(rates, budget);
  }
}

std::optional<FloatSystem::Vector> FloatSystem::iterate(const Vector& given, bool is_transposed) {
  if (direct_) return std::nullopt;
  std::optional<IterativeSolver>& solver = iterative_[is_transposed ? 1 : 0];
  if (!solver) solver.emplace(rates_, root_, is_transposed, budget_);
  std::optional<IterativeSolver::Bounded> found = solver->solve(given, tolerance_->wanted);
  const auto eliminate = [&] { direct_.emplace(rates_, root_, budget_); };
  if (!found) eliminate();
  // A bound that is nearly good enough is not worth a long elimination.
  constexpr double kRoughest = 1e-11;
  if (found && found->error > std::max(tolerance_->wanted, kRoughest)) budget_.attempt({}, eliminate);
  if (direct_) return std::nullopt;
  tolerance_->reached += found->error;
  return std::move(found->values);
}

FloatSystem::Vector FloatSystem::balanced() {
  if (direct_) return direct_->balanced();
  Vector flows(rates_.size());
  rates_.for_each_edge(root_, [&](Vertex to, const RationalFunction& rate) {
    if (to != root_) flows[to] = WideFloat::of(rate);
  });
  std::optional<Vector> masses = iterate(flows, false);
  if (!masses) return direct_->balanced();
  (*masses)[root_] = {1};
  return std::move(*masses);
}

FloatSystem::Vector FloatSystem::respond(Vector given, bool is_transposed) {
  if (std::optional<Vector> values = iterate(given, is_transposed)) return std::move(*values);
  return is_transposed ? direct_->respond_transposed(std::move(given)) : direct_->respond(std::move(given));
}

}  // namespace mkc
