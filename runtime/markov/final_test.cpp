// The tests rest on one operation, the drift Q f of a function of the state, which they take on the chain's
// own edges. The drift of any f has the mean 0 under the stationary masses. Summed over the visits of a walk,
// it gives f where the walk stops, less f at its start (Dynkin's formula). So a random f tests every equation
// at once, and random factors test every answer at once.
//
// Masses on lumps serve as well, if the drift is constant on each lump. That is tested too.

#include "runtime/markov/final_test.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "runtime/solver/certificate.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// One point of a test, with the chain's weights there.
class TestPoint {
 public:
  TestPoint(const WeightedGraph& chain, ModularPoint& point, HashStream& words)
      : at(point), chain_(chain), words_(words), weights_(at(chain.weights().all())) {}

  Residues random(std::size_t count) {
    Residues values(count);
    for (std::uint64_t& value : values) value = words_() % at.prime();
    return values;
  }

  Residues drift(const Residues& values) const { return drifts(chain_, weights_, values, at); }

  std::uint64_t dot(const Residues& a, const Residues& b) const {
    std::uint64_t total = 0;
    for (std::size_t i = 0; i < a.size(); ++i) total = at.add(total, at.multiply(a[i], b[i]));
    return total;
  }

  /// The sum of all the entries of `table`, each times the factors of its row and its column.
  std::uint64_t mixed(const Table<RationalFunction>& table, const Residues& rows,
                      const Residues& columns) const {
    Residues sums;
    for (const std::vector<RationalFunction>& row : table) sums.push_back(dot(at(row), columns));
    return dot(sums, rows);
  }

  std::uint64_t weight(WeightId id) const { return weights_[id]; }

  ModularPoint& at;

 private:
  const WeightedGraph& chain_;
  HashStream& words_;
  Residues weights_;
};

void run_test(const WeightedGraph& chain, const Table<RationalFunction>& table, Budget& budget,
              const std::function<bool(TestPoint&)>& holds) {
  std::vector<RationalFunction> all;
  for (std::size_t i = 0; table.size() > 1 && i < table.size(); ++i)
    all.insert(all.end(), table[i].begin(), table[i].end());
  HashStream words = challenge("final", chain, table.size() == 1 ? table[0] : all);
  const auto holds_at = [&](ModularPoint& at) {
    TestPoint point(chain, at, words);
    return holds(point);
  };
  ensure(holds_at_random_points(words, holds_at), "an answer satisfies the equations of its chain");
  budget.plan().record(Method::Test, chain.size(), [&] {
    return fmt::format(
        "Tested the answer on all {}, as they were before any reduction, at two hashed points.",
        counted(chain.size(), "state"));
  });
}

/// Which lump each state has, if it has one.
class Lumps {
 public:
  Lumps(std::span<const Vertex> place_of, const Evidence& evidence)
      : place_of_(place_of), lump_of_(evidence.lump_of) {}

  /// Gives each state that has a lump the value of that lump.
  void lift(const Residues& on_lumps, Residues& on_states) const {
    for (Vertex state = 0; state < on_states.size(); ++state) {
      if (of(state) != kNoVertex) on_states[state] = on_lumps[of(state)];
    }
  }

  /// The reverse. Empty unless the members of each of the `count` lumps agree.
  Residues lowered(const Residues& on_states, std::size_t count) const {
    Residues on_lumps(count);
    std::vector<bool> is_seen(count);
    for (Vertex state = 0; state < on_states.size(); ++state) {
      const Vertex lump = of(state);
      if (lump == kNoVertex) continue;
      if (is_seen[lump] && on_lumps[lump] != on_states[state]) return {};
      is_seen[lump] = true;
      on_lumps[lump] = on_states[state];
    }
    return on_lumps;
  }

 private:
  Vertex of(Vertex state) const {
    const Vertex place = place_of_.empty() ? state : place_of_[state];
    return place == kNoVertex || lump_of_.empty() ? place : lump_of_[place];
  }

  std::span<const Vertex> place_of_;  ///< Empty if each state is its own place.
  std::span<const Vertex> lump_of_;
};

}  // namespace

void test_totals(const TotalsClaim& claim, const Evidence& evidence, Budget& budget) {
  const Lumps lumps(claim.place_of, evidence);
  run_test(claim.chain, claim.values, budget, [&](TestPoint& point) {
    const Residues rows = point.random(claim.starts.size());
    const Residues columns = point.random(claim.payoffs.size());
    const Residues solution = evidence.mixed(point.at, evidence.is_forward ? rows : columns);
    Residues f(claim.chain.size());
    for (std::size_t j = 0; j < columns.size(); ++j) add_at(point.at, columns[j], claim.payoffs[j].final, f);
    lumps.lift(evidence.is_forward ? point.random(solution.size()) : solution, f);
    Residues excess = point.drift(f);
    for (std::size_t j = 0; j < columns.size(); ++j)
      add_at(point.at, columns[j], claim.payoffs[j].running, excess);
    excess = lumps.lowered(excess, solution.size());
    if (excess.empty() || (!evidence.is_forward && excess != Residues(excess.size()))) return false;

    Residues at_starts;
    for (const Vertex start : claim.starts) at_starts.push_back(f[start]);
    return point.mixed(claim.values, rows, columns) ==
           point.at.add(point.dot(rows, at_starts), point.dot(solution, excess));
  });
}

Evidence evidence_by_elimination(const WeightedGraph& rates, const Components& components,
                                 std::vector<Sparse<RationalFunction>> gains, Budget& budget) {
  return {{}, false, [&, gains = std::move(gains)](ModularPoint& at, std::span<const std::uint64_t> factors) {
            Residues sides(rates.size());
            for (std::size_t j = 0; j < gains.size(); ++j) add_at(at, factors[j], gains[j], sides);
            return swept_at(at, rates, components, false, std::move(sides), {}, budget);
          }};
}

void test_means(const WeightedGraph& chain, std::span<const Sparse<RationalFunction>> rewards,
                std::span<const RationalFunction> means, const Evidence& evidence, Budget& budget) {
  const Lumps lumps({}, evidence);
  const Table<RationalFunction> table{{means.begin(), means.end()}};
  run_test(chain, table, budget, [&](TestPoint& point) {
    const Residues columns = point.random(rewards.size());
    const Residues masses = evidence.mixed(point.at, {});
    Residues f(chain.size());
    lumps.lift(point.random(masses.size()), f);
    Residues values = point.drift(f);
    for (std::size_t j = 0; j < columns.size(); ++j) add_at(point.at, columns[j], rewards[j], values);
    values = lumps.lowered(values, masses.size());
    const std::uint64_t share = point.at.inverse(point.dot(masses, Residues(masses.size(), 1)));
    return !values.empty() &&
           point.mixed(table, {1}, columns) == point.at.multiply(point.dot(masses, values), share);
  });
}

void test_masses(const WeightedGraph& chain, std::span<const RationalFunction> masses, Budget& budget) {
  run_test(chain, {{masses.begin(), masses.end()}}, budget, [&](TestPoint& point) {
    const Residues values = point.at(masses);
    return point.dot(values, Residues(values.size(), 1)) == 1 &&
           point.dot(values, point.drift(point.random(values.size()))) == 0;
  });
}

// One step adds the drift to a function. From the last time back, each snapshot joins in where it counts.
void test_steps(const Problem& problem, std::span<const Snapshot<RationalFunction>> snapshots,
                const Table<RationalFunction>& values) {
  run_test(problem.chain, values, problem.budget, [&](TestPoint& point) {
    const Residues rows = point.random(problem.starts.size());
    const Residues columns = point.random(snapshots.size());
    Rational last;
    for (const Snapshot<RationalFunction>& snapshot : snapshots) last = std::max(last, snapshot.time);
    Residues f(problem.chain.size());
    for (Rational step = last; step >= 0; step += -1) {
      const Residues drift = point.drift(f);
      for (Vertex state = 0; state < f.size(); ++state) {
        if (problem.marks.empty() || problem.marks[state] == Mark::Open)
          f[state] = point.at.add(f[state], drift[state]);
      }
      for (std::size_t j = 0; j < columns.size(); ++j) {
        if (snapshots[j].counts_at(step)) add_at(point.at, columns[j], snapshots[j].reward, f);
      }
    }
    Residues at_starts;
    for (const Vertex start : problem.starts) at_starts.push_back(f[start]);
    return point.mixed(values, rows, columns) == point.dot(rows, at_starts);
  });
}

// Two sequences with recurrences of the orders m and n are the same if their first m + n terms are. A large
// chain gets fewer.
void test_poles(const Problem& problem, std::span<const Snapshot<RationalFunction>> snapshots,
                const Table<PartialFractions>& poles) {
  constexpr std::size_t kLeastTerms = 8;
  constexpr std::size_t kMostProducts = 3'000'000;
  Table<RationalFunction> claim(1);
  for (const std::vector<PartialFractions>& row : poles) {
    for (const PartialFractions& fractions : row) {
      for (const Pole& pole : fractions) {
        claim[0].insert(claim[0].end(), {pole.place, pole.polynomial});
        claim[0].insert(claim[0].end(), pole.parts.begin(), pole.parts.end());
      }
    }
  }
  const std::size_t each = snapshots.size() * problem.chain.edge_count() + 4 * claim[0].size() + 1;
  const std::size_t count =
      kLeastTerms + std::min<std::size_t>(2 * problem.chain.size(), kMostProducts / each);
  run_test(problem.chain, claim, problem.budget, [&](TestPoint& point) {
    const auto stepped = [&](std::uint64_t now, std::uint64_t change) {
      return problem.time == Time::Discrete ? point.at.add(now, change) : change;
    };
    for (std::size_t j = 0; j < snapshots.size(); ++j) {
      Table<std::uint64_t> moments;
      for (const std::vector<PartialFractions>& row : poles)
        moments.push_back(moments_at(point.at, row[j], count));
      Residues f(problem.chain.size());
      add_at(point.at, 1, snapshots[j].reward, f);
      Residues sums(problem.starts.size());
      for (std::size_t k = 0; k < count; ++k) {
        for (std::size_t i = 0; i < sums.size(); ++i) {
          if (moments[i][k] != (snapshots[j].is_cumulative ? sums[i] : f[problem.starts[i]])) return false;
          sums[i] = stepped(sums[i], f[problem.starts[i]]);
        }
        const Residues drift = point.drift(f);
        for (Vertex state = 0; state < f.size(); ++state)
          f[state] = stepped(f[state],
                             problem.marks.empty() || problem.marks[state] == Mark::Open ? drift[state] : 0);
      }
    }
    return true;
  });
}

void test_jumps(const Problem& problem, std::span<const Sparse<RationalFunction>> rewards,
                const Table<RationalFunction>& values) {
  run_test(problem.chain, values, problem.budget, [&](TestPoint& point) {
    const Residues rows = point.random(problem.starts.size());
    const Residues columns = point.random(rewards.size());
    Residues f(problem.chain.size());
    for (std::size_t j = 0; j < columns.size(); ++j) add_at(point.at, columns[j], rewards[j], f);
    const Residues drift = point.drift(f);
    Residues at_starts;
    for (const Vertex start : problem.starts) {
      std::uint64_t total = 0;
      for (const WeightId id : problem.chain.weight_ids(start)) total = point.at.add(total, point.weight(id));
      const std::uint64_t change =
          drift[start] == 0 ? 0 : point.at.multiply(drift[start], point.at.inverse(total));
      at_starts.push_back(point.at.add(f[start], change));
    }
    return point.mixed(values, rows, columns) == point.dot(rows, at_starts);
  });
}

}  // namespace mkc
