#include "runtime/markov/reversible.h"

#include <algorithm>

namespace mkc {

std::optional<std::vector<Rational>> reversible_masses(const WeightedGraph& rates, Budget& budget) {
  const WeightedGraph back = rates.reversed();
  std::vector<Rational> masses(rates.size());
  masses[0] = 1;
  std::vector<Vertex> queue{0};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Vertex from = queue[next];
    const std::span<const Vertex> targets = rates.successors(from);
    if (!std::ranges::equal(targets, back.successors(from))) return {};
    budget.spend(Limit::Work, targets.size() * (500 + masses[from].bits()),
                 "detailed balance was being checked");
    for (std::size_t i = 0; i < targets.size(); ++i) {
      const Rational mass = masses[from] * (rates.weights()[rates.weight_ids(from)[i]].coefficient() /
                                            rates.weights()[back.weight_ids(from)[i]].coefficient());
      if (masses[targets[i]].is_zero()) queue.push_back(targets[i]);
      if (const Rational known = std::exchange(masses[targets[i]], mass); !known.is_zero() && known != mass)
        return {};
    }
  }
  return masses;
}

}  // namespace mkc
