#include "runtime/markov/survival.h"

#include <algorithm>
#include <numeric>

#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/markov/closed_class.h"
#include "runtime/markov/transform.h"
#include "runtime/markov/transient.h"

namespace mkc {

std::optional<ClosedForm> leading_pole_of(const RationalFunction& transform, Time time,
                                          const FieldPointer& wide) {
  RationalFunction denominator = 1;
  for (const auto& [factor, exponent] : factors_in(transform, last_of(wide), true)) {
    if (factor == last_variable(wide) - stationary_eigenvalue(time))
      return ClosedForm(stationary_eigenvalue(time)).in(wide->narrower());
    denominator = denominator * factor;
  }
  if (denominator == 1) return {};
  return closed::greatest_root(denominator, wide);
}

namespace {

/// The least common multiple of the periods of the classes among `alive`.
std::uint64_t common_period(const Problem& problem, std::span<const Vertex> alive) {
  const Components components(stopped_chain(problem));
  std::uint64_t period = 1;
  for (const Vertex state : alive) {
    if (problem.time == Time::Continuous || components.position(state) > 0) continue;
    period = std::lcm(period,
                      std::max<std::uint64_t>(period_of(problem.chain, components, components.of(state)), 1));
    problem.budget.check(Limit::States, period * problem.chain.size(),
                         "the chain was being unrolled over its periods");
  }
  return period;
}

}  // namespace

std::optional<ClosedForm> leading_pole(const Problem& problem, std::span<const Vertex> states,
                                       const FieldPointer& wide) {
  Sparse<RationalFunction> present;
  for (const Vertex state : states) present.emplace_back(state, 1);
  return leading_pole_of(transforms_at<RationalFunction>(problem, {&present, 1}, last_variable(wide))[0][0],
                         problem.time, wide);
}

// Two functions of time with the same leading pole are in the ratio of their transforms there. With a period,
// that holds for each phase of the time, so the chain is unrolled, and the phases must agree.
std::vector<ClosedForm> surviving_means(const Problem& problem, std::span<const Vertex> alive,
                                        std::span<const Sparse<RationalFunction>> rewards,
                                        const FieldPointer& wide, const Domain& domain) {
  const auto phases = static_cast<Vertex>(common_period(problem, alive));
  const Vertex size = problem.chain.size();
  WeightedGraph unrolled(problem.chain.weights());
  std::vector<Mark> marks;
  std::vector<Sparse<RationalFunction>> columns;
  for (Vertex phase = 0; phase < phases; ++phase) {
    for (Vertex from = 0; from < size; ++from) {
      std::vector<WeightedGraph::Edge> edges;
      for (const auto [to, weight] : problem.chain.edges(from))
        edges.push_back({(phase + 1) % phases * size + to, weight});
      unrolled.add_vertex(edges);
      marks.push_back(problem.marks[from]);
    }
    for (const Sparse<RationalFunction>& reward : rewards) {
      for (auto& [state, value] : columns.emplace_back(reward)) state += phase * size;
    }
  }
  const Problem whole{unrolled,
                      problem.time,
                      marks,
                      problem.starts,
                      {},
                      problem.budget,
                      phases == 1 ? problem.route : nullptr};
  const std::vector<RationalFunction> transforms =
      transforms_at<RationalFunction>(whole, columns, last_variable(wide))[0];
  std::vector<RationalFunction> survivals;
  for (Vertex phase = 0; phase < phases; ++phase) survivals.push_back(transforms[phase * rewards.size()]);
  const std::optional<ClosedForm> found = leading_pole_of(sum(survivals), problem.time, wide);
  if (!found || (problem.time == Time::Discrete && found->is_zero()))
    throw NoValue(
        "the condition is sure to hold within a bounded time, so there is nothing to take the limit of");
  const ClosedForm pole = simplified(*found, domain);
  std::vector<ClosedForm> means;
  for (std::size_t j = 1; j < rewards.size(); ++j) {
    for (Vertex phase = 0; phase < phases; ++phase) {
      const ClosedForm mean = simplified(
          closed::at(transforms[phase * rewards.size() + j] / survivals[phase], pole, wide), domain);
      if (phase == 0) means.push_back(mean);
      if (phase > 0 && vanishes(mean - means.back(), domain) != true)
        throw NoValue("this mean has no limit, since the surviving walk has a period",
                      "a loop on a state would end that");
    }
  }
  return means;
}

}  // namespace mkc
