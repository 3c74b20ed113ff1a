// The walk can stop as soon as only one closed component is left for it to end in. So every such component
// is a sink, and the chance of a closed component is what flows into the sinks that lead to it.

#include "runtime/markov/absorption.h"

#include "runtime/planner/linear_system.h"

namespace mkc {

std::vector<std::uint32_t> fates(const WeightedGraph& chain, const Components& components) {
  std::vector<std::uint32_t> fate(components.count(), kUndecided);
  std::uint32_t place = 0;
  for (const std::uint32_t component : components.closed()) fate[component] = place++;
  for (std::uint32_t component = components.count(); component-- > 0;) {
    bool is_first_exit = true;
    for (const Vertex vertex : components.members(component)) {
      for (const Vertex next : chain.successors(vertex)) {
        if (components.of(next) == component) continue;
        const std::uint32_t theirs = fate[components.of(next)];
        fate[component] =
            std::exchange(is_first_exit, false) || theirs == fate[component] ? theirs : kUndecided;
      }
    }
  }
  return fate;
}

std::vector<RationalFunction> absorption(const WeightedGraph& chain, const Components& components,
                                         Vertex start, Budget& budget) {
  const std::vector<std::uint32_t> fate = fates(chain, components);
  std::vector<bool> is_sink(components.count());
  std::vector<Sparse<RationalFunction>> ends(components.closed().size());
  for (Vertex vertex = 0; vertex < chain.size(); ++vertex) {
    const std::uint32_t end = fate[components.of(vertex)];
    if (end == kUndecided) continue;
    is_sink[components.of(vertex)] = true;
    ends[end].emplace_back(vertex, 1);
  }
  return LinearSystem<RationalFunction>(chain, components, std::move(is_sink), budget)
      .read({{start, 1}}, false, ends, nullptr);
}

}  // namespace mkc
