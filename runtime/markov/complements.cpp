#include "runtime/markov/complements.h"

#include <algorithm>

#include "runtime/solver/bisimulation.h"

namespace mkc {

void sharpen_near_one(Table<Ball>& table, std::span<const Sparse<Ball>> rewards,
                      std::span<const Vertex> states, Precision precision, Budget& budget,
                      const MeansOfRewards& solve) {
  // A rough answer has no use for them. If it proves too rough, the question is asked again.
  constexpr double kRoughBits = 40;
  constexpr std::size_t kMostRewards = 16;
  if (precision.bits < kRoughBits || precision.bits > Precision::kMachineBits ||
      rewards.size() > kMostRewards || states.empty() || !budget.plan().allows(Method::Complement))
    return;
  const Ball one = precision.ball(1);
  std::vector<Sparse<Ball>> complements;
  std::vector<std::size_t> origins;
  for (std::size_t j = 0; j < rewards.size(); ++j) {
    const auto is_near_one = [&](const std::vector<Ball>& row) {
      return !row[j].is_exact() && std::abs(row[j].to_double() - 1) < 1e-3;
    };
    if (std::none_of(table.begin(), table.end(), is_near_one)) continue;
    Sparse<Ball>& complement = complements.emplace_back();
    for (const Vertex state : states) complement.emplace_back(state, one);
    for (const auto& [state, value] : rewards[j]) complement.emplace_back(state, -value);
    merge_repeats(complement);
    std::erase_if(complement, [](const auto& entry) { return entry.second.is_zero(); });
    origins.push_back(j);
  }
  if (origins.empty()) return;
  const Table<Ball> misses = solve(complements, origins);
  budget.plan().record(Method::Complement, 0, [] { return "Solved again for how far a value is from 1."; });
  for (std::size_t i = 0; i < table.size(); ++i) {
    for (std::size_t j = 0; j < origins.size(); ++j) {
      // The difference must keep the digits of a tiny complement.
      constexpr std::int64_t kBitsNearOne = 1'200;
      const Ball mean = one.with_bits(kBitsNearOne) - misses[i][j];
      if (mean.accurate_bits() > table[i][origins[j]].accurate_bits()) table[i][origins[j]] = mean;
    }
  }
}

}  // namespace mkc
