// A distribution steps forward from each start, or a reward steps back for each snapshot, whichever are
// fewer.

#include "runtime/markov/transient.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "runtime/markov/final_test.h"
#include "runtime/markov/integer_steps.h"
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

namespace {

/// A vector under the powers of a matrix of formulas.
class FormulaWalk {
 public:
  FormulaWalk(const WeightedGraph& chain, Direction direction, const Sparse<RationalFunction>& first)
      : steps_(chain, chain.weights().all(), direction, dense(first, chain.size())) {}

  void advance() { steps_.advance(); }
  RationalFunction read(const Sparse<RationalFunction>& reader) { return dot(steps_.now(), reader); }
  /// What a reading must be multiplied by to be added to one of the next step.
  static RationalFunction growth() { return 1; }
  /// What a reading must be divided by.
  static RationalFunction scale(const Rational& /*step*/) { return 1; }
  /// Of a step, for each edge.
  double work() {
    std::uint64_t bits = 0;
    for (const RationalFunction& value : steps_.now()) bits = std::max(bits, value.coefficient().bits());
    return std::pow(static_cast<double>(bits), 1.25);
  }

 private:
  Steps<FunctionSteps> steps_;
};

/// The same for numbers, scaled to integers so that no step takes a gcd.
class IntegerWalk {
 public:
  IntegerWalk(const WeightedGraph& chain, const Cleared& weights, Direction direction,
              const Sparse<RationalFunction>& first)
      : growth_(weights.denominator),
        first_(
            first, [](const auto& entry) { return entry.second.coefficient(); }, UINT64_MAX),
        steps_(chain, weights.numerators, direction, std::vector<Rational>(chain.size())) {
    for (std::size_t i = 0; i < first.size(); ++i) steps_.now()[first[i].first] = first_.numerators[i];
  }

  void advance() { steps_.advance(); }
  RationalFunction read(const Sparse<RationalFunction>& reader) {
    std::vector<RationalFunction> terms;
    for (const auto& [state, value] : reader) terms.push_back(value * steps_.now()[state]);
    return sum(terms);
  }
  RationalFunction growth() const { return growth_; }
  RationalFunction scale(const Rational& step) const {
    return first_.denominator * growth_.pow(*step.to_int64());
  }
  double work() {
    std::uint64_t bits = 0;
    for (const Rational& value : steps_.now()) bits = std::max(bits, value.bits());
    return static_cast<double>(bits) / 32 * (1 + static_cast<double>(growth_.bits()) / 64);
  }

 private:
  Rational growth_;
  Cleared first_;
  Steps<IntegerSteps> steps_;
};

/// The value of each of `readers` at its own time.
template <class Walk>
std::vector<RationalFunction> read_along(Walk walk, std::span<const Snapshot<RationalFunction>> readers,
                                         const Problem& problem) {
  Rational last;
  for (const Snapshot<RationalFunction>& reader : readers) last = std::max(last, reader.time);
  std::vector<RationalFunction> values(readers.size());
  for (Rational step = 0;; step += 1) {
    for (std::size_t i = 0; i < readers.size(); ++i) {
      if (readers[i].counts_at(step)) values[i] = values[i] + walk.read(readers[i].reward);
      if (step < readers[i].time && !values[i].is_zero()) values[i] = values[i] * walk.growth();
      if (step == readers[i].time) values[i] = values[i] / walk.scale(step);
    }
    if (step == last) return values;
    problem.budget.spend(Limit::Work,
                         work_units(static_cast<double>(problem.chain.edge_count()) * walk.work()),
                         [&] { return "the fractions kept growing, at the step " + step.to_string(); });
    walk.advance();
  }
}

}  // namespace

Table<RationalFunction> means_at(const Problem& problem,
                                 std::span<const Snapshot<RationalFunction>> snapshots) {
  const WeightedGraph chain = stopped_chain(problem);
  Rational last;
  for (const Snapshot<RationalFunction>& snapshot : snapshots) last = std::max(last, snapshot.time);
  const bool is_forward = problem.starts.size() <= snapshots.size();
  const std::size_t walks = std::min(problem.starts.size(), snapshots.size());
  pay_for_steps(problem, last.to_double(), 100 * static_cast<double>(chain.edge_count() * walks));

  // A longer denominator has many factors, which the fractions themselves may not need.
  constexpr std::uint64_t kMostBits = 256;
  const Cleared weights(chain.weights().all(), std::mem_fn(&RationalFunction::coefficient), kMostBits);
  const auto read = [&](Direction direction, const Sparse<RationalFunction>& first,
                        std::span<const Snapshot<RationalFunction>> readers) {
    const bool is_integral =
        !chain.field() && !weights.numerators.empty() &&
        std::ranges::all_of(first, [](const auto& entry) { return entry.second.is_number(); });
    return is_integral ? read_along(IntegerWalk(chain, weights, direction, first), readers, problem)
                       : read_along(FormulaWalk(chain, direction, first), readers, problem);
  };
  Table<RationalFunction> table(problem.starts.size());
  for (std::size_t w = 0; w < walks; ++w) {
    if (is_forward) {
      table[w] = read(Direction::Forward, {{problem.starts[w], 1}}, snapshots);
      continue;
    }
    std::vector<Snapshot<RationalFunction>> readers;
    for (const Vertex start : problem.starts)
      readers.push_back({snapshots[w].time, {{start, 1}}, snapshots[w].is_cumulative});
    std::vector<RationalFunction> column = read(Direction::Backward, snapshots[w].reward, readers);
    for (std::size_t i = 0; i < table.size(); ++i) table[i].push_back(std::move(column[i]));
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
