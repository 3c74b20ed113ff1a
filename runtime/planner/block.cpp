#include "runtime/planner/block.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/support/text.h"

namespace mkc {
namespace {

using Edges = std::vector<WeightedGraph::Edge>;

/// Lets the outside, with mass 1, feed `source` into the other vertices, and balances the flows.
Balanced sustained(const WeightedGraph& rates, std::span<const RationalFunction> source, Readings readings,
                   Budget& budget) {
  const RationalFunction scale = common_factor(source);
  const RationalFunction unscale = scale.inverse();
  WeightedGraph fed(rates.weights());
  Edges edges;
  for (Vertex i = 0; i < source.size(); ++i)
    edges.push_back({i + 1, fed.weights().intern(source[i] * unscale)});
  fed.add_vertex(edges);
  for (Vertex from = 1; from < rates.size(); ++from) {
    edges.clear();
    for (const WeightedGraph::Edge edge : rates.edges(from)) edges.push_back(edge);
    fed.add_vertex(edges);
  }
  std::vector<Sparse<RationalFunction>> shifted{{{0, 1}}};
  for (const Sparse<RationalFunction>& reading : readings) {
    for (auto& [vertex, weight] : shifted.emplace_back(reading)) ++vertex;
  }
  Balanced found = readings.empty() ? Balanced{balance(fed, Scale::FirstIsOne, budget)}
                                    : balanced_ratios(fed, Scale::FirstIsOne, shifted, budget);
  if (readings.empty()) found.values.erase(found.values.begin());
  for (RationalFunction& value : found.values) value = value * scale;
  found.masses = [with_outside = std::move(found.masses), scale](ModularPoint& at) {
    Residues masses = with_outside(at);
    const std::uint64_t factor = at.multiply(at({&scale, 1})[0], at.inverse(masses[0]));
    masses.erase(masses.begin());
    for (std::uint64_t& mass : masses) mass = at.multiply(mass, factor);
    return masses;
  };
  return found;
}

/// The graph whose matrix is the transpose. Its edges are reversed, and the rate from each vertex to the
/// outside keeps the diagonal as it was. That rate may be negative, which exact arithmetic does not mind.
WeightedGraph transposed(const WeightedGraph& rates) {
  WeightedGraph result(rates.weights());
  std::vector<Edges> rows(rates.size());
  std::vector<WeightId> negatives;
  for (const RationalFunction& weight : rates.weights().all())
    negatives.push_back(result.weights().intern(-weight));
  for (Vertex from = 1; from < rates.size(); ++from) {
    for (const auto [to, weight] : rates.edges(from)) {
      rows[from].push_back({0, weight});
      if (to != 0) rows[to].insert(rows[to].end(), {{from, weight}, {0, negatives[weight]}});
    }
  }
  for (Edges& row : rows) result.add_vertex(row);
  return result;
}

}  // namespace

Balanced Block<RationalFunction>::read(const Vector& given, bool is_transposed, Readings readings) const {
  return is_transposed ? sustained(transposed(rates_), given, readings, budget_)
                       : sustained(rates_, given, readings, budget_);
}

// If the walk hardly ever leaves, its equations are nearly singular, and an iteration proves nothing. So a
// busy vertex, the hub, gets a leak, and what that takes is fed back in there (Sherman and Morrison). The
// chance of leaving between two such leaks is found by itself, so that nothing cancels.
Block<Ball>::Block(WeightedGraph rates, Precision precision, Budget& budget) : rates_(std::move(rates)) {
  if (system_.emplace(rates_, 0, precision, budget).is_eliminated() || !budget.plan().allows(Method::Hub))
    return;
  const std::vector<double> flows = rough_flows(rates_, budget);
  const auto hub = static_cast<Vertex>(std::ranges::max_element(flows) - flows.begin());
  constexpr double kFarBusier = 16;
  if (!(flows[hub] > kFarBusier * flows[0])) return;
  hub_ = hub;
  WeightedGraph leaking(rates_.weights());
  Edges edges;
  for (Vertex from = 0; from < rates_.size(); ++from) {
    edges.clear();
    Rational outflow;
    for (const WeightedGraph::Edge edge : rates_.edges(from)) {
      edges.push_back(edge);
      if (edge.to == 0) exits_.emplace_back(from, precision.ball(rates_.weights()[edge.weight]));
      if (from == hub) outflow += rates_.weights()[edge.weight].coefficient();
    }
    if (from == hub) {
      leak_ = precision.ball(8 * outflow);
      edges.push_back({0, leaking.weights().intern(8 * outflow)});
    }
    leaking.add_vertex(edges);
  }
  system_.reset();
  rates_ = std::move(leaking);
  // Several solutions go into each entry.
  system_.emplace(rates_, 0, Precision{std::min(precision.bits + 4, Precision::kMachineBits)}, budget);
  budget.plan().record(Method::Hub, rates_.size(), [&] {
    return fmt::format("Cut the walk on {} at its returns to a busy one, since it seldom leaves them.",
                       counted(rates_.size() - 1, "state"));
  });
}

std::vector<Ball> Block<Ball>::renewal(bool is_transposed) {
  const Sparse<Ball> leak{{hub_, leak_}};
  Vector values;
  Ball escape;
  if (is_transposed) {
    const Vector escapes = system_->respond(exits_, true);
    escape = escapes[hub_];
    // The chance of the leak is 1 less that of the exits, which will do while it is not small.
    const auto is_near_one = [](const Ball& chance) { return chance.to_double() > 0.875; };
    if (std::ranges::any_of(std::span(escapes).subspan(1), is_near_one))
      values = system_->respond(leak, true);
    for (std::size_t i = values.size(); i < escapes.size(); ++i) values.push_back(Ball(1) - escapes[i]);
  } else {
    values = system_->respond(leak, false);
    escape = dot(values, exits_) / leak_;
  }
  const Ball rounds = inverse_of_positive(escape);
  for (Ball& value : values) value = value * rounds;
  return values;
}

std::vector<Ball> Block<Ball>::solve(const Vector& given, bool is_transposed) {
  Sparse<Ball> sparse;
  for (Vertex i = 0; i < given.size(); ++i) {
    if (!given[i].is_zero()) sparse.emplace_back(i + 1, given[i]);
  }
  Vector values = system_->respond(sparse, is_transposed);
  if (hub_ != kNoVertex) {
    Vector& again = renewals_[is_transposed ? 1 : 0];
    if (again.empty()) again = renewal(is_transposed);
    const Ball at_hub = values[hub_];
    for (std::size_t i = 0; i < values.size(); ++i) values[i].add_product(at_hub, again[i]);
  }
  values.erase(values.begin());
  return values;
}

}  // namespace mkc
