#include "runtime/markov/closed_class.h"

#include <algorithm>
#include <numeric>

namespace mkc {

// It is that of the errors in the levels of a search.
std::uint32_t period_of(const WeightedGraph& chain, const Components& components, std::uint32_t component) {
  const std::span<const Vertex> states = components.members(component);
  std::vector<std::int64_t> level(states.size(), -1);
  std::vector<Vertex> queue{states[0]};
  level[0] = 0;
  std::int64_t period = 0;
  for (std::size_t next = 0; next < queue.size() && period != 1; ++next) {
    const std::int64_t expected = level[components.position(queue[next])] + 1;
    for (const Vertex to : chain.successors(queue[next])) {
      if (components.of(to) != component) continue;
      std::int64_t& known = level[components.position(to)];
      if (known < 0) {
        known = expected;
        queue.push_back(to);
      }
      period = std::gcd(period, expected - known);
    }
  }
  return static_cast<std::uint32_t>(period);
}

std::vector<ClosedClass> closed_classes(const WeightedGraph& chain, const Components& components, Time time) {
  std::vector<ClosedClass> classes;
  for (const std::uint32_t component : components.closed()) {
    const std::span<const Vertex> states = components.members(component);
    classes.push_back({component,
                       {states.begin(), states.end()},
                       time == Time::Discrete ? period_of(chain, components, component) : 1});
  }
  return classes;
}

bool is_stationary_exactly(const WeightedGraph& chain, std::span<const RationalFunction> distribution,
                           Time time) {
  std::vector<std::vector<RationalFunction>> net(chain.size());
  for (Vertex from = 0; from < chain.size(); ++from) {
    if (time == Time::Discrete) net[from].push_back(-distribution[from]);
    chain.for_each_edge(from, [&](Vertex to, const RationalFunction& weight) {
      net[to].push_back(distribution[from] * weight);
      if (time == Time::Continuous) net[from].push_back(-net[to].back());
    });
  }
  return std::all_of(net.begin(), net.end(),
                     [](const std::vector<RationalFunction>& terms) { return sum(terms).is_zero(); });
}

}  // namespace mkc
