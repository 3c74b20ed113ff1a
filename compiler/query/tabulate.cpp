// The solvers in floats take no negative reward. So a reward is solved in up to three parts: what is above 0,
// what is below, and the error of its values.

#include "compiler/query/tabulate.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "runtime/markov/long_run.h"
#include "runtime/markov/transient.h"

namespace mkc {
namespace {

enum class Side : std::uint8_t { Above, Below, Error };

struct Share {
  std::size_t reward;
  Side side;
  std::vector<Rational> values;
};

std::vector<Share> shares_of(std::span<const Reward> rewards) {
  std::vector<Share> shares;
  for (std::size_t i = 0; i < rewards.size(); ++i) {
    for (const Side side : {Side::Above, Side::Below, Side::Error}) {
      Share share{i, side};
      for (const Estimate& estimate : rewards[i].values) {
        const Rational& number = number_for_floats(estimate.value);
        share.values.push_back(std::max<Rational>(0, side == Side::Above   ? number
                                                     : side == Side::Below ? -number
                                                                           : estimate.error));
      }
      if (!std::ranges::all_of(share.values, &Rational::is_zero)) shares.push_back(std::move(share));
    }
  }
  return shares;
}

/// The reward in which value i is `values[i]`, converted. A value of 0 is left out.
template <class Values, class Convert>
auto spread(const Reward& reward, const Values& values, const Convert& convert) {
  std::vector<std::optional<decltype(convert(values[0]))>> converted(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!values[i].is_zero()) converted[i] = convert(values[i]);
  }
  Sparse<decltype(convert(values[0]))> sparse;
  for (const auto& [state, place] : reward.states) {
    if (converted[place]) sparse.emplace_back(state, *converted[place]);
  }
  return sparse;
}

Sparse<RationalFunction> exactly(const Reward& reward) {
  std::vector<RationalFunction> values;
  for (const Estimate& estimate : reward.values) values.push_back(estimate.value);
  return spread(reward, values, [](const RationalFunction& value) { return value; });
}

/// Joins the first columns, which are those of `shares`, into one for each of `rewards`. The others stay.
Table<Estimate> joined_up(Table<Estimate> table, std::span<const Share> shares, std::size_t rewards) {
  for (std::vector<Estimate>& row : table) {
    std::vector<Estimate> whole(rewards);
    for (std::size_t i = 0; i < shares.size(); ++i) {
      Estimate& total = whole[shares[i].reward];
      total.error += row[i].error;
      if (shares[i].side == Side::Error) {
        total.error += row[i].value.coefficient();
      } else {
        total.value = shares[i].side == Side::Above ? row[i].value : total.value - row[i].value;
      }
    }
    whole.insert(whole.end(), row.begin() + static_cast<std::ptrdiff_t>(shares.size()), row.end());
    row = std::move(whole);
  }
  return table;
}

template <class Number, class Convert>
Table<Estimate> estimates_of(const Table<Number>& table, const Convert& convert) {
  Table<Estimate> result(table.size());
  for (std::size_t i = 0; i < table.size(); ++i) {
    for (std::size_t j = 0; j < table[i].size(); ++j) result[i].push_back(convert(table[i][j], j));
  }
  return result;
}

Estimate exact_estimate(const RationalFunction& value, std::size_t /*column*/) {
  return {value};
}

Problem problem_of(const Walk& walk, Tolerance& tolerance) {
  return {walk.chain.transitions, walk.chain.time, walk.marks, walk.starts, tolerance, walk.budget};
}

/// `solve` takes a Problem and its rewards, in either arithmetic. It takes up to `rounds` solves in a row.
template <class Solve>
Table<Estimate> tabulate(const Walk& walk, std::span<const Reward> rewards, std::uint64_t rounds,
                         const Solve& solve) {
  Tolerance tolerance{walk.tolerance.value_or(0)};
  const Problem problem = problem_of(walk, tolerance);
  if (!walk.tolerance) {
    std::vector<Sparse<RationalFunction>> exact;
    for (const Reward& reward : rewards) exact.push_back(exactly(reward));
    return estimates_of(solve(problem, std::span<const Sparse<RationalFunction>>(exact)), exact_estimate);
  }
  const std::vector<Share> shares = shares_of(rewards);
  std::vector<Sparse<WideFloat>> floats;
  for (const Share& share : shares)
    floats.push_back(spread(rewards[share.reward], share.values, WideFloat::of));
  const Table<WideFloat> found = solve(problem, std::span<const Sparse<WideFloat>>(floats));
  const Rational relative = Rational::from_double(1.01 * std::expm1(std::min(tolerance.reached, 100.0))) +
                            elimination_error(walk.chain.size()) * static_cast<std::int64_t>(rounds);
  const auto estimate = [&](WideFloat value, std::size_t /*column*/) {
    const Rational number = value.exactly();
    return Estimate{number, number * relative};
  };
  return joined_up(estimates_of(found, estimate), shares, rewards.size());
}

Estimate complement_of(const Estimate& chance) {
  return {1 - chance.value, chance.error};
}

/// A rough answer has no use for them. If it proves too rough, the question is asked again.
bool wants_complements(const Walk& walk) {
  return walk.tolerance && *walk.tolerance < 1e-9;
}

/// A chance near 1 is known best by its complement, so in floats `solve` gets those too, after the rewards.
/// It also gets the place among `rewards` that each of its rewards comes from.
template <class Solve>
Table<Estimate> with_complements(const Walk& walk, std::span<const Reward> rewards, const Solve& solve) {
  constexpr std::size_t kMostRewards = 16;
  const auto is_chance = [](const Estimate& estimate) {
    return estimate.value.is_number() && estimate.value.coefficient().sign() >= 0 &&
           estimate.value.coefficient() <= 1;
  };
  std::vector<std::size_t> origins(rewards.size());
  std::iota(origins.begin(), origins.end(), 0);
  if (!wants_complements(walk) || rewards.size() > kMostRewards) return solve(rewards, origins);
  std::vector<Reward> all(rewards.begin(), rewards.end());
  for (std::size_t i = 0; i < rewards.size(); ++i) {
    if (rewards[i].is_summed || !std::ranges::all_of(rewards[i].values, is_chance)) continue;
    Reward& other = all.emplace_back();
    std::ranges::transform(rewards[i].values, std::back_inserter(other.values), complement_of);
    for (Vertex state = 0; state < walk.chain.size(); ++state)
      other.states.emplace_back(state, other.values.size());
    for (const auto& [state, place] : rewards[i].states) other.states[state].second = place;
    other.values.push_back({1});
    origins.push_back(i);
  }
  Table<Estimate> table = solve(all, origins);
  for (std::vector<Estimate>& row : table) {
    for (std::size_t j = rewards.size(); j < row.size(); ++j) {
      if (row[j].error < row[origins[j]].error) row[origins[j]] = complement_of(row[j]);
    }
    row.resize(rewards.size());
  }
  return table;
}

Table<Estimate> chances_of(const Walk& walk, std::span<const Prospect> prospect) {
  return tabulate(walk, {}, 1, [&]<class Number>(const Problem& problem, std::span<const Sparse<Number>>) {
    Table<Number> column;
    for (Number& chance : reach_chances<Number>(problem, prospect)) column.push_back({std::move(chance)});
    return column;
  });
}

Table<Estimate> means_at(const Walk& walk, std::span<const Reward> rewards, std::span<const Rational> times) {
  Tolerance tolerance{walk.tolerance.value_or(0)};
  const Problem problem = problem_of(walk, tolerance);
  if (!walk.tolerance) {
    std::vector<Snapshot<RationalFunction>> snapshots;
    for (std::size_t i = 0; i < rewards.size(); ++i)
      snapshots.push_back({times[i], exactly(rewards[i]), rewards[i].is_summed});
    return estimates_of(exact_means_at(problem, snapshots), exact_estimate);
  }
  const std::vector<Share> shares = shares_of(rewards);
  std::vector<Snapshot<double>> snapshots;
  std::vector<Rational> scales;
  for (const Share& share : shares) {
    const Rational& scale = scales.emplace_back(std::ranges::max(share.values));
    const auto scaled = [&](const Rational& value) { return (value / scale).to_double(); };
    snapshots.push_back({times[share.reward], spread(rewards[share.reward], share.values, scaled),
                         rewards[share.reward].is_summed});
  }
  const auto estimate = [&](Enclosure mean, std::size_t column) {
    return Estimate{Rational::from_double(mean.value) * scales[column],
                    Rational::from_double(mean.error + 0x1p-52 * mean.value) * scales[column]};
  };
  return joined_up(estimates_of(float_means_at(problem, snapshots), estimate), shares, rewards.size());
}

}  // namespace

Rational elimination_error(Vertex states) {
  // Roundings on different paths do not add up, so the bound stops growing with the chain.
  return {32 + 4 * std::min<std::int64_t>(states, 250'000), std::int64_t{1} << 53U};
}

Table<Estimate> tabulate_long_run(const Walk& walk, std::span<const Reward> rewards) {
  return with_complements(walk, rewards,
                          [&](std::span<const Reward> all, std::span<const std::size_t> /*origins*/) {
                            return tabulate(walk, all, 1, [&](const Problem& problem, auto converted) {
                              return long_run_means(problem, walk.chain.components, converted);
                            });
                          });
}

Table<Estimate> tabulate_reach(const Walk& walk, std::span<const Prospect> prospect) {
  Table<Estimate> table = chances_of(walk, prospect);
  bool is_near_one = false;
  for (std::size_t i = 0; i < table.size(); ++i) {
    if (prospect[walk.starts[i]] == Prospect::Surely) table[i][0].error = 0;
    is_near_one |= wants_complements(walk) && !table[i][0].is_exact() &&
                   table[i][0].value.coefficient() > Rational(999, 1'000);
  }
  if (!is_near_one) return table;
  std::vector<Prospect> opposite;
  for (const Prospect own : prospect)
    opposite.push_back(own == Prospect::Maybe   ? own
                       : own == Prospect::Never ? Prospect::Surely
                                                : Prospect::Never);
  const Table<Estimate> misses = chances_of(walk, opposite);
  for (std::size_t i = 0; i < table.size(); ++i) {
    if (misses[i][0].error < table[i][0].error) table[i][0] = complement_of(misses[i][0]);
  }
  return table;
}

Table<Estimate> tabulate_totals(const Walk& walk, std::span<const Prospect> prospect,
                                std::span<const Reward> rewards, std::span<const std::uint64_t> moments) {
  const std::uint64_t rounds = moments.empty() ? 1 : std::ranges::max(moments);
  Table<Estimate> table = tabulate(walk, rewards, rounds, [&](const Problem& problem, auto converted) {
    return totals_until(problem, prospect, converted, moments);
  });
  for (std::size_t i = 0; i < table.size(); ++i) {
    if (prospect[walk.starts[i]] != Prospect::Surely) std::ranges::fill(table[i], Estimate::infinity());
  }
  return table;
}

Table<Estimate> tabulate_jump(const Walk& walk, std::span<const Reward> rewards) {
  const WeightedGraph& graph = walk.chain.transitions;
  const Estimate zero;
  Table<Estimate> table(walk.starts.size());
  for (const Reward& reward : rewards) {
    std::vector<const Estimate*> values(graph.size(), &zero);
    for (const auto& [state, place] : reward.states) values[state] = &reward.values[place];
    for (std::size_t i = 0; i < table.size(); ++i) {
      std::vector<RationalFunction> weights;
      std::vector<RationalFunction> terms;
      Rational error;
      graph.for_each_edge(walk.starts[i], [&](Vertex to, const RationalFunction& weight) {
        terms.push_back(weights.emplace_back(weight) * values[to]->value);
        error += weight.coefficient() * values[to]->error;
      });
      walk.budget.spend(Limit::Work, 200 * (terms.size() + 1), "the first moves were being followed");
      const RationalFunction share = weights.empty() ? 0 : inverse_of_positive(sum(weights));
      table[i].push_back(weights.empty() ? *values[walk.starts[i]]
                                         : Estimate{sum(terms) * share, error * share.coefficient()});
    }
  }
  return table;
}

Table<Estimate> tabulate_at(const Walk& walk, std::span<const Reward> rewards,
                            std::span<const Rational> times) {
  return with_complements(walk, rewards,
                          [&](std::span<const Reward> all, std::span<const std::size_t> origins) {
                            std::vector<Rational> own;
                            for (const std::size_t origin : origins) own.push_back(times[origin]);
                            return means_at(walk, all, own);
                          });
}

}  // namespace mkc
