#include "runtime/markov/reduction.h"

#include <unordered_map>

#include <algorithm>
#include "runtime/solver/balance.h"
#include "runtime/support/random.h"

namespace mkc {
namespace {

/// Leaves one entry for each vertex.
void merge_repeats(Sparse<RationalFunction>& reward) {
  std::ranges::stable_sort(reward, {}, [](const auto& entry) { return entry.first; });
  Sparse<RationalFunction> merged;
  for (auto& [vertex, value] : reward) {
    if (!merged.empty() && merged.back().first == vertex) {
      merged.back().second = merged.back().second + value;
    } else {
      merged.emplace_back(vertex, std::move(value));
    }
  }
  reward = std::move(merged);
}

/// Two vertices get one colour if all of `rewards` agree on them.
std::vector<std::uint32_t> colours_of(Vertex size, std::span<const Sparse<RationalFunction>> rewards) {
  std::vector<std::uint32_t> colours(size);
  std::uint32_t last = 0;
  WeightTable values;
  for (const Sparse<RationalFunction>& reward : rewards) {
    std::unordered_map<std::uint64_t, std::uint32_t> fresh;
    for (const auto& [vertex, value] : reward) {
      const auto [entry, is_new] =
          fresh.try_emplace(std::uint64_t{colours[vertex]} << 32U | values.intern(value));
      if (is_new) entry->second = ++last;
      colours[vertex] = entry->second;
    }
  }
  return colours;
}

}  // namespace

std::optional<Lumping> reduced(const WeightedGraph& rates, std::span<Sparse<RationalFunction>> rewards,
                               Budget& budget) {
  const Vertex most = most_lumps_worth_having(rates.size());
  if (most == 0) return {};
  std::ranges::for_each(rewards, merge_repeats);
  std::optional<Lumping> lumping = bisimulation(rates, colours_of(rates.size(), rewards), most,
                                                ModularPoint(Random(kLumpingSeed)), budget);
  if (!lumping) return {};
  for (Sparse<RationalFunction>& reward : rewards) {
    std::vector<bool> is_seen(lumping->sizes.size());
    Sparse<RationalFunction> on_lumps;
    for (auto& [vertex, value] : reward) {
      const Vertex lump = lumping->lump_of[vertex];
      if (!is_seen[lump]) on_lumps.emplace_back(lump, std::move(value));
      is_seen[lump] = true;
    }
    reward = std::move(on_lumps);
  }
  return lumping;
}

std::optional<Lumping> reduced(const WeightedGraph& rates, std::span<Sparse<WideFloat>> rewards,
                               Budget& budget) {
  constexpr Vertex kFewVertices = 1'000;
  constexpr std::size_t kManyEdges = 300'000;
  if (rates.size() < kFewVertices || rates.edge_count() > kManyEdges) return {};
  std::vector<Sparse<RationalFunction>> exact(rewards.size());
  for (std::size_t i = 0; i < rewards.size(); ++i) {
    for (const auto& [vertex, value] : rewards[i]) {
      if (value.exponent != 0) return {};  // It would make a long number.
      exact[i].emplace_back(vertex, value.exactly());
    }
  }
  std::optional<Lumping> lumping = reduced(rates, exact, budget);
  for (std::size_t i = 0; lumping && i < rewards.size(); ++i) {
    rewards[i].clear();
    for (const auto& [lump, value] : exact[i]) rewards[i].emplace_back(lump, WideFloat::of(value));
  }
  return lumping;
}

}  // namespace mkc
