#include "runtime/markov/transform.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "runtime/markov/final_test.h"
#include "runtime/markov/hitting.h"
#include "runtime/markov/region.h"
#include "runtime/markov/transient.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Finds the poles of a walk without cycles, from its last states back. They are its diagonal, and the
/// transform of a state is its reward and those of its successors, over x less that. One fraction for their
/// sum would be far longer than its parts.
class PoleSweep {
 public:
  PoleSweep(const WeightedGraph& chain, Time time, Budget& budget)
      : chain_(chain), components_(chain), stationary_(stationary_eigenvalue(time)), budget_(budget) {}

  bool has_cycle() const { return components_.count() < chain_.size(); }

  std::vector<PartialFractions> run(const Sparse<RationalFunction>& reward, bool is_cumulative,
                                    std::span<const Vertex> starts) {
    WeightTable values;
    std::vector<WeightId> value_of(chain_.size(), values.intern(0));
    for (const auto& [state, value] : reward) value_of[state] = values.intern(value);
    // States with the same reward and the same ways on share their result.
    std::unordered_map<std::vector<std::uint64_t>, std::uint32_t, SequenceHash> known;
    std::vector<Parts> results;
    std::vector<std::uint32_t> result_of(chain_.size());
    for (std::uint32_t component = components_.count(); component-- > 0;) {
      const Vertex state = components_.members(component)[0];
      std::vector<std::uint64_t> key;
      for (const auto [to, weight] : chain_.edges(state)) {
        if (to != state) key.push_back(std::uint64_t{result_of[to]} << 32U | weight);
      }
      std::ranges::sort(key);
      key.push_back(value_of[state]);
      const auto [entry, is_new] = known.try_emplace(std::move(key), results.size());
      if (is_new) results.push_back(of_state(state, values[value_of[state]], results, result_of));
      result_of[state] = entry->second;
    }
    budget_.plan().record(Method::Poles, chain_.size(), [&] {
      return fmt::format("Swept {} without cycles, of {}, pole by pole.", counted(chain_.size(), "state"),
                         counted(results.size(), "kind"));
    });
    std::vector<PartialFractions> found;
    for (const Vertex start : starts) {
      Parts parts = results[result_of[start]];
      if (is_cumulative) parts = divided(parts, 0, places_.intern(stationary_));
      PartialFractions& fractions = found.emplace_back();
      for (auto& [place, own] : parts) fractions.push_back({places_[place], {}, std::move(own)});
    }
    return found;
  }

 private:
  /// Those of each pole, by its id.
  using Parts = std::map<WeightId, std::vector<RationalFunction>>;

  Parts of_state(Vertex state, const RationalFunction& reward, const std::vector<Parts>& results,
                 const std::vector<std::uint32_t>& result_of) {
    std::map<WeightId, std::vector<std::vector<RationalFunction>>> terms;
    std::vector<RationalFunction> ways_out;
    chain_.for_each_edge(state, [&](Vertex to, const RationalFunction& weight) {
      if (to == state) return;
      ways_out.push_back(weight);
      for (const auto& [place, own] : results[result_of[to]]) {
        terms[place].resize(std::max(terms[place].size(), own.size()));
        for (std::size_t j = 0; j < own.size(); ++j) terms[place][j].push_back(paid(own[j]) * weight);
      }
    });
    Parts later;
    for (const auto& [place, own] : terms) {
      for (const std::vector<RationalFunction>& alike : own) later[place].push_back(sum(alike));
    }
    return divided(later, reward, places_.intern(stationary_ - sum(ways_out)));
  }

  /// (`constant` + `parts`)/(x - the place `pole`).
  Parts divided(const Parts& parts, const RationalFunction& constant, WeightId pole) {
    Parts result;
    std::vector<RationalFunction> residue{constant};
    for (const auto& [place, own] : parts) {
      if (place == pole) continue;
      const RationalFunction per_gap = (places_[place] - places_[pole]).inverse();
      std::vector<RationalFunction>& fresh = result[place] = own;
      RationalFunction higher;
      for (std::size_t j = own.size(); j-- > 0;) higher = fresh[j] = (paid(own[j]) - higher) * per_gap;
      residue.push_back(-higher);
    }
    std::vector<RationalFunction>& own = result[pole] = parts.contains(pole) ? parts.at(pole) : Univariate();
    own.insert(own.begin(), sum(residue));
    for (auto& [place, fresh] : result) {
      while (!fresh.empty() && fresh.back().is_zero()) fresh.pop_back();
    }
    std::erase_if(result, [](const auto& entry) { return entry.second.empty(); });
    return result;
  }

  /// Each part is kept, so its work stands for its memory too.
  const RationalFunction& paid(const RationalFunction& part) {
    budget_.spend(Limit::Work, 1'500 + 3 * part.coefficient().bits() + 100 * part.powers().size(),
                  "the terms of a closed form were being found");
    return part;
  }

  const WeightedGraph& chain_;
  Components components_;
  RationalFunction stationary_;
  Budget& budget_;
  WeightTable places_;
};

Table<PartialFractions> poles_by_cover(const Problem& problem, const Cover& cover,
                                       std::span<const Snapshot<RationalFunction>> snapshots) {
  PoleSweep sweep(cover.rates, problem.time, problem.budget);
  Table<PartialFractions> table;
  for (const Vertex start : problem.starts) {
    const std::vector<Vertex> states = cover.states_from(start);
    std::vector<PartialFractions>& row = table.emplace_back();
    for (const Snapshot<RationalFunction>& snapshot : snapshots) {
      problem.budget.spend(Limit::Work, 2'000 * states.size(), "a reward was being carried to a semigroup");
      const std::vector<RationalFunction> values = dense(snapshot.reward, problem.chain.size());
      Sparse<RationalFunction> carried;
      for (Vertex vertex = 0; vertex < states.size(); ++vertex)
        carried.emplace_back(vertex, values[states[vertex]]);
      row.push_back(std::move(sweep.run(carried, snapshot.is_cumulative, {&kRoot, 1})[0]));
    }
  }
  return table;
}

Table<PartialFractions> poles_by_transform(const Problem& problem, const FieldPointer& wide,
                                           std::span<const Snapshot<RationalFunction>> snapshots) {
  std::vector<Sparse<RationalFunction>> rewards;
  for (const Snapshot<RationalFunction>& snapshot : snapshots) rewards.push_back(snapshot.reward);
  const RationalFunction x = last_variable(wide);
  Table<PartialFractions> table;
  for (const std::vector<RationalFunction>& transforms :
       transforms_at<RationalFunction>(problem, rewards, x)) {
    std::vector<PartialFractions>& row = table.emplace_back();
    for (const RationalFunction& transform : transforms) {
      const bool is_cumulative = snapshots[row.size()].is_cumulative;
      row.push_back(partial_fractions(
          is_cumulative ? transform / (x - stationary_eigenvalue(problem.time)) : transform, wide));
      problem.budget.plan().record(Method::Spectrum, row.back().size(), [&] {
        return fmt::format("Split the transform by the {} of its denominator.",
                           counted(row.back().size(), "irreducible factor"));
      });
    }
  }
  return table;
}

}  // namespace

template <class Number>
Table<Number> transforms_at(const Problem& problem, std::span<const Sparse<Number>> rewards,
                            const RationalFunction& x) {
  const Vertex dead = problem.chain.size();
  const RationalFunction leak = x - stationary_eigenvalue(problem.time);
  const auto is_open = [&](Vertex state) {
    return problem.marks.empty() || problem.marks[state] == Mark::Open;
  };
  const auto carried = [&](const RationalFunction& value) {
    return x.is_number() ? value : moved(value, x.field());
  };
  WeightedGraph killed;
  std::vector<WeightId> ids;
  for (const RationalFunction& weight : problem.chain.weights().all())
    ids.push_back(killed.weights().intern(carried(weight)));
  const WeightId killing = killed.weights().intern(leak);
  for (Vertex from = 0; from <= dead; ++from) {
    std::vector<WeightedGraph::Edge> edges;
    if (from < dead && is_open(from)) {
      for (const auto [to, weight] : problem.chain.edges(from)) edges.push_back({to, ids[weight]});
      edges.push_back({dead, killing});
    }
    killed.add_vertex(edges);
  }

  std::vector<Mark> earns(dead + 1, Mark::Open);
  std::vector<Payoff<Number>> payoffs;
  const Number stay = problem.precision.number<Number>(leak.inverse());
  for (const Sparse<Number>& reward : rewards) {
    Payoff<Number>& payoff = payoffs.emplace_back();
    for (const auto& [state, own] : reward) {
      const Number value = [&](const Number& earned) {
        if constexpr (kIsExact<Number>) return Number(carried(earned));
        return earned;
      }(own);
      earns[state] = Mark::Goal;
      is_open(state) ? payoff.running.emplace_back(state, value)
                     : payoff.final.emplace_back(state, value * stay);
    }
  }
  const std::vector<Prospect> prospect = prospects(killed, earns);
  Problem totals{killed, Time::Continuous, {}, problem.starts, problem.precision, problem.budget};
  if (problem.route) {
    totals.route = [&](auto states, auto gains, auto starts, const RationalFunction& /*none*/) {
      return problem.route(states, gains, starts, leak);
    };
  }
  Region<Number> region(totals,
                        [&](Vertex state) { return prospect[state] != Prospect::Never && is_open(state); });
  return region.values(payoffs, problem.starts);
}

template Table<RationalFunction> transforms_at(const Problem&, std::span<const Sparse<RationalFunction>>,
                                               const RationalFunction&);
template Table<Ball> transforms_at(const Problem&, std::span<const Sparse<Ball>>, const RationalFunction&);

Table<PartialFractions> poles_of(const Problem& problem,
                                 std::span<const Snapshot<RationalFunction>> snapshots,
                                 const FieldPointer& wide,
                                 const std::function<std::optional<Cover>()>& find_cover) {
  const WeightedGraph chain = stopped_chain(problem);
  PoleSweep sweep(chain, problem.time, problem.budget);
  const bool may_sweep = !problem.route && problem.budget.plan().allows(Method::Poles);
  Table<PartialFractions> table(problem.starts.size());
  if (may_sweep && !sweep.has_cycle()) {
    for (const Snapshot<RationalFunction>& snapshot : snapshots) {
      std::vector<PartialFractions> column =
          sweep.run(snapshot.reward, snapshot.is_cumulative, problem.starts);
      for (std::size_t i = 0; i < table.size(); ++i) table[i].push_back(std::move(column[i]));
    }
  } else if (const std::optional<Cover> cover = may_sweep && find_cover ? find_cover() : std::nullopt) {
    table = poles_by_cover(problem, *cover, snapshots);
  } else {
    table = poles_by_transform(problem, wide, snapshots);
  }
  test_poles(problem, snapshots, table);
  return table;
}

}  // namespace mkc
