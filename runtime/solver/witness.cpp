#include "runtime/solver/witness.h"

#include <unordered_map>

#include "runtime/solver/certificate.h"
#include "runtime/solver/elimination.h"

namespace mkc {
namespace {

/// Replaces the right-hand side on one component by the solution there.
void eliminate_at(ModularPoint& at, const WeightedGraph& rates, const Components& components,
                  std::uint32_t component, bool is_forward, Residues& sides, Budget& budget) {
  const std::span<const Vertex> members = components.members(component);
  const WeightedGraph block = rates.with_outside(members, [&](Vertex vertex) {
    return components.of(vertex) == component ? Vertex(components.position(vertex)) : kNoVertex;
  });
  const EliminationPlan plan(block, block.size() - 1, budget);
  const PointArithmetic arithmetic{at};
  Elimination<std::uint64_t, std::uint64_t> elimination(block, plan);
  elimination.factor(arithmetic, at(block.weights().all()));
  Residues values(block.size());
  for (std::size_t i = 0; i < members.size(); ++i) values[i] = sides[members[i]];
  is_forward ? elimination.respond(arithmetic, values) : elimination.respond_transposed(arithmetic, values);
  for (std::size_t i = 0; i < members.size(); ++i) sides[members[i]] = values[i];
}

}  // namespace

void add_at(ModularPoint& at, std::uint64_t factor, const Sparse<RationalFunction>& vector, Residues& total) {
  // A batch of values shares one inverse.
  constexpr std::size_t kBatch = 4'096;
  std::vector<RationalFunction> values;
  for (std::size_t first = 0; first < vector.size(); first += kBatch) {
    values.clear();
    for (std::size_t i = first; i < std::min(first + kBatch, vector.size()); ++i)
      values.push_back(vector[i].second);
    auto entry = vector.begin() + static_cast<std::ptrdiff_t>(first);
    for (const std::uint64_t value : at(values)) {
      std::uint64_t& own = total[entry++->first];
      own = at.add(own, at.multiply(factor, value));
    }
  }
}

Residues swept_at(ModularPoint& at, const WeightedGraph& rates, const Components& components, bool is_forward,
                  Residues sides, Residues in_blocks, Budget& budget) {
  const Residues weights = at(rates.weights().all());
  std::unordered_map<std::uint64_t, std::uint64_t> inverses;
  const auto push_or_pull = [&](Vertex vertex) {
    for (const auto [to, weight] : rates.edges(vertex)) {
      if (components.of(to) == components.of(vertex)) continue;
      std::uint64_t& side = sides[is_forward ? to : vertex];
      side = at.add(side, at.multiply(weights[weight], sides[is_forward ? vertex : to]));
    }
  };
  for (std::uint32_t i = 0; i < components.count(); ++i) {
    const std::uint32_t component = is_forward ? i : components.count() - 1 - i;
    const std::span<const Vertex> members = components.members(component);
    if (!is_forward) std::ranges::for_each(members, push_or_pull);
    if (components.is_closed(component)) {
      sides[members[0]] = 0;
    } else if (members.size() > 1 && in_blocks.empty()) {
      eliminate_at(at, rates, components, component, is_forward, sides, budget);
    } else if (members.size() > 1) {
      for (const Vertex vertex : members) sides[vertex] = in_blocks[vertex];
    } else if (sides[members[0]] != 0) {
      std::uint64_t exit = 0;
      for (const auto [to, weight] : rates.edges(members[0]))
        exit = at.add(exit, to != members[0] ? weights[weight] : 0);
      const auto [entry, is_new] = inverses.try_emplace(exit);
      if (is_new) entry->second = at.inverse(exit);
      sides[members[0]] = at.multiply(sides[members[0]], entry->second);
    }
    if (is_forward) std::ranges::for_each(members, push_or_pull);
  }
  return sides;
}

}  // namespace mkc
