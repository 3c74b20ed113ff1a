// A distribution steps forward from each start, or a reward steps back for each snapshot, whichever are
// fewer.

#include "runtime/markov/transient.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "runtime/markov/final_test.h"
#include "runtime/markov/steps.h"
#include "runtime/support/text.h"

namespace mkc {

WeightedGraph stopped_chain(const Problem& problem) {
  WeightedGraph result(problem.chain.weights());
  const WeightId one = result.weights().intern(1);
  std::vector<WeightedGraph::Edge> edges;
  for (Vertex from = 0; from < problem.chain.size(); ++from) {
    edges.clear();
    if (problem.marks.empty() || problem.marks[from] == Mark::Open) {
      for (const WeightedGraph::Edge edge : problem.chain.edges(from)) edges.push_back(edge);
    } else if (problem.time == Time::Discrete) {
      edges.push_back({from, one});
    }
    result.add_vertex(edges);
  }
  return result;
}

void pay_for_steps(const Problem& problem, double steps, double each) {
  problem.budget.spend(Limit::Work, work_units(steps * each), [&] {
    return counted(problem.chain.size(), "state") + " were to take " + counted(work_units(steps), "step");
  });
}

Table<RationalFunction> means_at(const Problem& problem,
                                 std::span<const Snapshot<RationalFunction>> snapshots) {
  const WeightedGraph chain = stopped_chain(problem);
  const auto size = static_cast<double>(chain.edge_count());
  Rational last;
  for (const Snapshot<RationalFunction>& snapshot : snapshots) last = std::max(last, snapshot.time);
  const bool is_forward = problem.starts.size() <= snapshots.size();
  const std::size_t walks = std::min(problem.starts.size(), snapshots.size());
  pay_for_steps(problem, last.to_double(), 100 * size * static_cast<double>(walks));

  Table<RationalFunction> table(problem.starts.size(), std::vector<RationalFunction>(snapshots.size()));
  for (std::size_t w = 0; w < walks; ++w) {
    Steps<FunctionSteps> walk(
        chain, chain.weights().all(), is_forward ? Direction::Forward : Direction::Backward,
        dense(is_forward ? Sparse<RationalFunction>{{problem.starts[w], 1}} : snapshots[w].reward,
              chain.size()));
    for (Rational step = 0;; step += 1) {
      for (std::size_t i = 0; is_forward && i < snapshots.size(); ++i) {
        if (snapshots[i].counts_at(step)) table[w][i] = table[w][i] + dot(walk.now(), snapshots[i].reward);
      }
      for (std::size_t i = 0; !is_forward && snapshots[w].counts_at(step) && i < table.size(); ++i)
        table[i][w] = table[i][w] + walk.now()[problem.starts[i]];
      if (step == (is_forward ? last : snapshots[w].time)) break;
      std::uint64_t bits = 0;
      for (const RationalFunction& value : walk.now()) bits = std::max(bits, value.coefficient().bits());
      problem.budget.spend(Limit::Work, work_units(size * std::pow(static_cast<double>(bits), 1.25)),
                           [&] { return "the fractions had grown to " + counted(bits, "bit"); });
      walk.advance();
    }
  }
  problem.budget.plan().record(Method::Stepping, chain.size(), [&] {
    return fmt::format("Took {} on {}, exactly.", counted(work_units(last.to_double()), "step"),
                       counted(chain.size(), "state"));
  });
  test_steps(problem, snapshots, table);
  return table;
}

template <class Number>
Table<Number> means_after_jump(const Problem& problem, std::span<const Sparse<Number>> rewards) {
  Table<Number> table(problem.starts.size());
  for (const Sparse<Number>& reward : rewards) {
    const std::vector<Number> values = dense(reward, problem.chain.size());
    for (std::size_t i = 0; i < table.size(); ++i) {
      std::vector<Number> weights;
      std::vector<Number> terms;
      problem.chain.for_each_edge(problem.starts[i], [&](Vertex to, const RationalFunction& weight) {
        terms.push_back(weights.emplace_back(problem.precision.number<Number>(weight)) * values[to]);
      });
      problem.budget.spend(Limit::Work, 200 * (terms.size() + 1), "the first moves were being followed");
      table[i].push_back(terms.empty() ? values[problem.starts[i]]
                                       : sum(terms) * inverse_of_positive(sum(weights)));
    }
  }
  problem.budget.plan().record(Method::Stepping, 0, [] { return "Followed the first move."; });
  if constexpr (kIsExact<Number>) test_jumps(problem, rewards, table);
  return table;
}

template Table<RationalFunction> means_after_jump(const Problem&, std::span<const Sparse<RationalFunction>>);
template Table<Ball> means_after_jump(const Problem&, std::span<const Sparse<Ball>>);

}  // namespace mkc
