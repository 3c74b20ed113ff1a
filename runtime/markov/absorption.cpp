// The walk can stop as soon as only one closed component is left for it to end in. So every such component
// is a sink, and the chance of a closed component is what flows into the sinks that lead to it.

#include "runtime/markov/absorption.h"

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

template <class Number>
std::vector<Number> absorption(const WeightedGraph& chain, const Components& components, Vertex start,
                               Budget& budget) {
  using SparseVector = typename LinearSystem<Number>::SparseVector;
  const std::vector<std::uint32_t> fate = fates(chain, components);
  const Number one = number_of<Number>(1);
  std::vector<bool> is_sink(components.count());
  std::vector<SparseVector> ends(components.closed().size());
  for (Vertex vertex = 0; vertex < chain.size(); ++vertex) {
    const std::uint32_t end = fate[components.of(vertex)];
    if (end == kUndecided) continue;
    is_sink[components.of(vertex)] = true;
    ends[end].emplace_back(vertex, one);
  }
  const SparseVector source{{start, one}};
  return std::move(
      LinearSystem<Number>(chain, components, std::move(is_sink), budget).evaluate({&source, 1}, ends)[0]);
}

template std::vector<RationalFunction> absorption(const WeightedGraph&, const Components&, Vertex, Budget&);
template std::vector<WideFloat> absorption(const WeightedGraph&, const Components&, Vertex, Budget&);

}  // namespace mkc
