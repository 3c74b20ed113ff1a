// If x is positive and Ax > shift x, then A - shift is similar, by the diagonal x, to the matrix of another
// graph of rates. That graph is found exactly, so the solvers that never subtract serve for every shift.

#include "runtime/markov/inverse_iteration.h"

#include <algorithm>

namespace mkc {
namespace {

constexpr const char* kIteratingInversely = "the quasi-stationary distribution was being sought";

/// Of exact balls, whose exponents may be far from 0.
Rational exact_ratio(const Ball& above, const Ball& below) {
  const std::int64_t exponent = std::lround(below.log2_size());
  return above.shifted(-exponent).to_rational() / below.shifted(-exponent).to_rational();
}

}  // namespace

InverseIteration::InverseIteration(const Problem& problem, std::span<const Vertex> states)
    : budget_(problem.budget), precision_{problem.precision.bits + 8} {
  std::vector<WeightedGraph::Edge> edges;
  for (const Vertex from : states) {
    problem.chain.for_each_edge(from, [&](Vertex to, const RationalFunction& weight) {
      auto place = std::ranges::lower_bound(states, to);
      if (place != states.end() && *place != to) place = states.end();
      if (to != from)
        edges.push_back({static_cast<Vertex>(place - states.begin()), rates_.weights().intern(weight)});
    });
    rates_.add_vertex(edges);
    edges.clear();
  }
  rates_.add_vertex(edges);
  start_system();
}

// An iterative solver loses the digits of the time that the walk takes, which may be 1e40 steps. It reaches a
// busy vertex far sooner, and from there it starts afresh.
void InverseIteration::start_system() {
  constexpr Vertex kManyVertices = 2'000;
  const WeightedGraph& graph = scale_.empty() ? rates_ : scaled_;
  system_.reset();
  if (size() > kManyVertices && !may_eliminate_quickly(graph)) {
    hub_ = std::min<Vertex>(busiest_vertex(graph, budget_), size() - 1);
    cut_ = WeightedGraph(graph.weights());
    for (Vertex from = 0; from < graph.size(); ++from) {
      std::vector<WeightedGraph::Edge> edges;
      for (const WeightedGraph::Edge edge : graph.edges(from == hub_ ? size() : from)) edges.push_back(edge);
      cut_.add_vertex(edges);
    }
  } else {
    hub_ = kNoVertex;
  }
  const WeightedGraph& solved = hub_ == kNoVertex ? graph : cut_;
  components_ = Components(solved);
  system_.emplace(solved, components_, closed_as_sinks(components_), budget_, precision_);
  if (hub_ == kNoVertex) return;
  from_hub_.clear();
  graph.for_each_edge(hub_, [&](Vertex to, const RationalFunction& rate) {
    from_hub_.emplace_back(to, precision_.ball(rate));
  });
  to_hub_ = system_->solve({{hub_, precision_.ball(1)}}, true);
  escape_ = dot(system_->solve({{size(), precision_.ball(1)}}, true), from_hub_);
}

std::vector<Ball> InverseIteration::solve(Sparse<Ball> given) {
  if (hub_ == kNoVertex) return system_->solve(given, true);
  Ball at_hub;
  for (const auto& [vertex, value] : given) at_hub = vertex == hub_ ? value : at_hub;
  std::erase_if(given, [&](const auto& entry) { return entry.first == hub_; });
  std::vector<Ball> values = system_->solve(given, true);
  at_hub = (at_hub + dot(values, from_hub_)) * inverse_of_positive(escape_);
  for (Vertex v = 0; v < size(); ++v) values[v].add_product(to_hub_[v], at_hub);
  return values;
}

Ball InverseIteration::apply(std::vector<Ball>& vector) {
  const std::int64_t bits = precision_.working_bits();
  budget_.spend(Limit::Work, work_units(5'000 + 15 * ball_cost(bits) * size()), kIteratingInversely);
  Sparse<Ball> given;
  for (Vertex v = 0; v < size(); ++v) {
    if (!vector[v].is_zero())
      given.emplace_back(v, scale_.empty() ? vector[v] : vector[v].with_bits(bits) / scale_[v]);
  }
  std::vector<Ball> image = solve(std::move(given));
  double accurate = 2 * static_cast<double>(bits);
  for (Vertex v = 0; v < size(); ++v) {
    if (!scale_.empty()) image[v] = image[v].with_bits(bits) * scale_[v];
    accurate = std::min(accurate, image[v].accurate_bits());
    vector[v] = image[v].centre().with_bits(bits);
  }
  if (accurate < 1) throw Cancellation();
  const double whole = std::floor(accurate);
  return Ball(1, bits).widened(
      Ball::around(std::exp2(whole - accurate) * (1 + 0x1p-20)).shifted(-std::lround(whole)));
}

bool InverseIteration::rescale(const std::vector<Ball>& scale, const Ball& margin, const Ball& least) {
  budget_.spend(
      Limit::Work,
      work_units(100 * ball_cost(precision_.working_bits()) * static_cast<double>(rates_.edge_count())),
      kIteratingInversely);
  std::vector<Rational> inner;
  std::vector<Rational> exits(size());
  for (Vertex from = 0; from < size(); ++from) {
    rates_.for_each_edge(from, [&](Vertex to, const RationalFunction& rate) {
      exits[from] += rate.coefficient();
      if (to < size())
        exits[from] += -inner.emplace_back(rate.coefficient() * exact_ratio(scale[to], scale[from]));
    });
  }
  const Ball shift = (Ball(std::ranges::min(exits), precision_.working_bits()) - margin).lower();
  if ((shift - least).sign() <= 0) return false;
  system_.reset();
  shift_ = shift.to_rational();
  scale_ = scale;
  scaled_ = {};
  auto next = inner.begin();
  std::vector<WeightedGraph::Edge> edges;
  for (Vertex from = 0; from < size(); ++from) {
    for (const Vertex to : rates_.successors(from)) {
      if (to < size()) edges.push_back({to, scaled_.weights().intern(*next++)});
    }
    edges.push_back({size(), scaled_.weights().intern(exits[from] - shift_)});
    scaled_.add_vertex(edges);
    edges.clear();
  }
  scaled_.add_vertex(edges);
  start_system();
  return true;
}

void InverseIteration::accelerate(const std::vector<Ball>& vector, const Ball& bound, const Ball& spread) {
  const Ball gain = bound - Ball(shift_, precision_.working_bits());
  if (gain.sign() <= 0 || spread.sign() <= 0) return;
  if (rescale(vector, min(gain, spread).shifted(-10), bound - gain.shifted(-1))) return;
  // Where the rates are far above the eigenvalue, A magnifies the roundings of the vector.
  precision_.bits *= 2;
  start_system();
}

bool InverseIteration::symmetrise(std::vector<Ball>& vector, const Ball& bound) {
  const std::int64_t bits = precision_.working_bits();
  std::vector<Ball> scale(size());
  scale[0] = Ball(1);
  std::vector<Vertex> queue{0};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Vertex from = queue[next];
    rates_.for_each_edge(from, [&](Vertex to, const RationalFunction& rate) {
      const std::span<const Vertex> beyond = rates_.successors(to);
      const auto back = std::ranges::lower_bound(beyond, from);
      if (back == beyond.end() || *back != from || !scale[to].is_zero()) return;
      const Rational ratio =
          rates_.weights()[rates_.weight_ids(to)[back - beyond.begin()]].coefficient() / rate.coefficient();
      scale[to] = (scale[from] * Ball(ratio, bits).log().shifted(-1).exp()).centre();
      queue.push_back(to);
    });
  }
  if (queue.size() < size() || !rescale(scale, bound.shifted(-std::lround(precision_.bits)), bound))
    return false;
  vector = std::move(scale);
  return true;
}

}  // namespace mkc
