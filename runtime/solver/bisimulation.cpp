#include "runtime/solver/bisimulation.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>

#include "runtime/algebra/ball.h"
#include "runtime/support/random.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Two vertices get one colour if all of `rewards` agree on them.
template <class Number>
std::vector<std::uint32_t> colours_of(Vertex size, std::span<Sparse<Number>> rewards) {
  std::vector<std::uint32_t> colours(size);
  std::uint32_t last = 0;
  for (const Sparse<Number>& reward : rewards) {
    IndexTable values;
    std::unordered_map<std::uint64_t, std::uint32_t> fresh;
    for (std::uint32_t i = 0; i < reward.size(); ++i) {
      const Number& value = reward[i].second;
      const std::uint32_t first =
          values.intern(value.hash(), i, [&](std::uint32_t other) { return reward[other].second == value; });
      std::uint32_t& colour = colours[reward[i].first];
      const auto [entry, is_new] = fresh.try_emplace(std::uint64_t{colour} << 32U | first);
      if (is_new) entry->second = ++last;
      colour = entry->second;
    }
  }
  return colours;
}

}  // namespace

template <class Number>
void merge_repeats(Sparse<Number>& vector) {
  const auto is_before = [](const auto& a, const auto& b) { return a.first < b.first; };
  if (!std::is_sorted(vector.begin(), vector.end(), is_before))
    std::stable_sort(vector.begin(), vector.end(), is_before);
  Sparse<Number> merged;
  std::vector<Number> terms;
  for (std::size_t i = 0; i < vector.size(); ++i) {
    terms.push_back(std::move(vector[i].second));
    if (i + 1 < vector.size() && vector[i + 1].first == vector[i].first) continue;
    merged.emplace_back(vector[i].first, terms.size() == 1 ? std::move(terms[0]) : sum(terms));
    terms.clear();
  }
  vector = std::move(merged);
}

template <class Number>
std::optional<Lumping> bisimulation_for(const WeightedGraph& rates, std::span<Sparse<Number>> rewards,
                                        Budget& budget) {
  const Vertex most = most_lumps_worth_having(rates.size());
  if (most == 0) return {};
  for (Sparse<Number>& reward : rewards) merge_repeats(reward);
  std::optional<Lumping> lumping = bisimulation(rates, colours_of(rates.size(), rewards), most,
                                                ModularPoint(Random(kLumpingSeed)), budget);
  if (!lumping) return {};
  for (Sparse<Number>& reward : rewards) {
    std::vector<bool> is_seen(lumping->sizes.size());
    Sparse<Number> on_lumps;
    for (auto& [vertex, value] : reward) {
      const Vertex lump = lumping->lump_of[vertex];
      if (!is_seen[lump]) on_lumps.emplace_back(lump, std::move(value));
      is_seen[lump] = true;
    }
    reward = std::move(on_lumps);
  }
  budget.plan().record(Method::Bisimulation, rates.size(), [&] {
    return fmt::format("Merged states that the question cannot tell apart (a bisimulation): {} became {}.",
                       grouped(rates.size()), grouped(lumping->rates.size()));
  });
  return lumping;
}

template void merge_repeats(Sparse<RationalFunction>&);
template void merge_repeats(Sparse<Ball>&);
template std::optional<Lumping> bisimulation_for(const WeightedGraph&, std::span<Sparse<RationalFunction>>,
                                                 Budget&);
template std::optional<Lumping> bisimulation_for(const WeightedGraph&, std::span<Sparse<Ball>>, Budget&);

}  // namespace mkc
