// Questions on an endless chain in floats, by the usual engine on ever larger finite parts of it.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/analysis/long_run.h"
#include "compiler/endless/growth.h"
#include "compiler/query/batch_solver.h"
#include "compiler/query/endless_solver.h"
#include "runtime/algebra/decimal.h"
#include "runtime/markov/transient.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

// An answer of 0 or `inf`, or one that makes no progress, may be so only because the part is small.
constexpr Vertex kStatesForPatience = 100'000;
constexpr Vertex kMostStatesInAPart = 2'000'000;

Sparse<Ball> indicator_of(std::span<const Vertex> states) {
  Sparse<Ball> ones;
  for (const Vertex state : states) ones.emplace_back(state, Ball(1));
  return ones;
}

void record_part(const EndlessBatch& asked, const Truncation& truncation, Vertex size) {
  asked.batch.budget.plan().record(Method::Counter, size, [&] {
    return fmt::format("Cut the chain off, with {}.", truncation.described(asked.instance().program()));
  });
}

[[noreturn]] void fail_unsettled(const EndlessBatch& asked, const Truncation& truncation,
                                 const std::string& sign) {
  const Program& program = asked.instance().program();
  fail("unsettled", asked.first().range,
       fmt::format("this had not settled with {}: {}", truncation.described(program), sign),
       "for the answer under a bound of your own, " + how_to_bound(program, truncation.counters()[0]));
}

bool is_condition(const Code& code) {
  return code.instruction == Instruction::Comparison || code.instruction == Instruction::And ||
         code.instruction == Instruction::Or || code.instruction == Instruction::Not;
}

/// The error of questions at fixed times, on a part of the chain whose outside is absorbing.
class EscapeBounds {
 public:
  EscapeBounds(const EndlessBatch& asked, const Truncation& truncation)
      : asked_(asked), known_(truncation.counters().size()) {
    for (const Stride& stride : truncation.counters()) {
      for (const auto& [counter, step] : stride) {
        if (std::ranges::count(counters_, counter) == 0) counters_.push_back(counter);
      }
    }
    for (const Request* request : asked.batch.questions) {
      std::optional<Growth>& growth = growths_.emplace_back(Growth{.scale = 1});
      if (!request->reward || is_condition(*request->reward->code)) continue;
      growth = growth_of(
          asked.instance().program(), counters_, asked.horizon.starts, *request->reward->code,
          request->is_law, [&] { request->reward->restore(asked.batch.interpreter); }, asked.query());
      if (!growth && request->is_law) fail_endless_law(*request);
    }
  }

  std::size_t known_counters() const { return known_; }
  bool is_proven(std::size_t question) const { return growths_[question].has_value(); }

  /// For each start and question. A walk that has left earns at most the bound, and so does the truncated
  /// one.
  Table<Ball> errors(const Chain& chain, std::span<const Vertex> outside) const {
    constexpr Precision kRough{4};
    Rational size;
    for (const Vertex state : outside) size = std::max(size, size_of(chain.states.value(state), counters_));
    std::vector<Snapshot<Ball>> snapshots;
    for (const Request* request : asked_.batch.questions)
      snapshots.push_back({time_of(*request), indicator_of(outside)});
    const std::vector<Mark> marks(chain.size(), Mark::Open);
    Table<Ball> errors = means_at(
        {chain.transitions, chain.time, marks, asked_.batch.starts, kRough, asked_.batch.budget}, snapshots);
    for (std::size_t j = 0; j < snapshots.size(); ++j) {
      const Ball time(snapshots[j].time);
      // Without a bound on the reward, this is only a generous guess at one.
      const Ball reward = growths_[j] ? growths_[j]->bound_on_mean(size, time) : Ball(size + 2).pow(4);
      const Ball factor =
          Ball(2) * reward * (asked_.batch.questions[j]->question == Question::During ? time : Ball(1));
      for (std::vector<Ball>& row : errors) row[j] = (row[j].abs() * factor).upper();
    }
    return errors;
  }

 private:
  static Rational time_of(const Request& request) {
    const Rational* exact = request.amount.number();
    return exact != nullptr ? *exact : request.amount.as_ball(Ball::kLeastBits).upper().to_rational();
  }

  const EndlessBatch& asked_;
  std::size_t known_;
  std::vector<StatePath> counters_;
  std::vector<std::optional<Growth>> growths_;  ///< For each question.
};

/// Whether `after` differs from `before` by less than the precision. 0 and `inf` count only if `is_patient`.
bool has_settled(const Table<ValueOrLaw>& before, const Table<ValueOrLaw>& after, const Precision& precision,
                 bool is_patient) {
  const auto is_near = [&](const AnswerValue& a, const AnswerValue& b) {
    if (a.infinite != 0 || b.infinite != 0) return is_patient && a.infinite == b.infinite;
    const Ball first = a.as_ball(precision.working_bits()).centre();
    const Ball second = b.as_ball(precision.working_bits()).centre();
    if (second.is_zero()) return is_patient && first.is_zero();
    return (first - second).log2_size() <= second.log2_size() + 2 - precision.bits;
  };
  const auto is_same = [&](const ValueOrLaw& a, const ValueOrLaw& b) {
    return a.labels == b.labels && std::ranges::equal(a.values, b.values, is_near);
  };
  return std::ranges::equal(before, after,
                            [&](const auto& a, const auto& b) { return std::ranges::equal(a, b, is_same); });
}

Table<ValueOrLaw> as_estimates(Table<ValueOrLaw> table, const EndlessBatch& asked,
                               const Truncation& truncation) {
  asked.instance().note_estimate();
  for (std::vector<ValueOrLaw>& row : table) {
    for (ValueOrLaw& outcome : row) {
      outcome.note =
          fmt::format("the answer had settled with {}", truncation.described(asked.instance().program()));
      for (AnswerValue& value : outcome.values) value.is_guessed = true;
    }
  }
  return table;
}

/// A bound that the walk meets on its way to a closed class decides where it ends, though it spends no time
/// there in the long run. So the walk is stopped at such a bound, which then shows.
void stop_at_transient_bounds(Chain& chain, const std::vector<std::vector<Vertex>>& at_bounds) {
  std::vector<bool> stops(chain.size());
  for (const std::vector<Vertex>& states : at_bounds) {
    for (const Vertex state : states) stops[state] = !chain.is_recurrent(state);
  }
  if (std::ranges::count(stops, true) == 0) return;
  WeightedGraph graph(chain.transitions.weights());
  std::vector<WeightedGraph::Edge> edges;
  for (Vertex from = 0; from < chain.size(); ++from) {
    edges.clear();
    for (const auto [to, weight] : chain.transitions.edges(from))
      edges.push_back({stops[from] ? from : to, weight});
    graph.add_vertex(edges);
  }
  chain.set_transitions(std::move(graph), chain.time);
}

/// In the long run the bounds must hardly be felt, or else the answers might settle though the walk runs
/// away.
Table<ValueOrLaw> settled_long_run(const EndlessBatch& asked, Truncation& truncation) {
  const Batch& batch = asked.batch;
  Table<ValueOrLaw> before;
  for (double earlier = 0;;) {
    auto [chain, edges] = truncation.blocked();
    stop_at_transient_bounds(chain, edges);
    const Vertex size = chain.size();
    record_part(asked, truncation, size);
    Analysis analysis(asked.instance().program(), std::move(chain), batch.budget, batch.timings);
    std::vector<Sparse<Ball>> rewards;
    for (const std::vector<Vertex>& edge : edges) rewards.push_back(indicator_of(edge));
    std::vector<double> felt(edges.size(), -HUGE_VAL);
    for (const std::vector<Ball>& row :
         LongRun<Ball>(analysis, Route::Auto, Precision{4}).means(batch.starts, rewards)) {
      for (std::size_t i = 0; i < felt.size(); ++i)
        felt[i] = row[i].is_zero() ? felt[i] : std::max(felt[i], row[i].log2_size());
    }
    const double most = std::ranges::max(felt);
    const double bits = batch.solver.precision.bits;
    if (most < -bits / 2) {
      Table<ValueOrLaw> table = solve_on(batch, analysis.chain(), {.analysis = &analysis});
      if (most < -bits && has_settled(before, table, batch.solver.precision, size >= kStatesForPatience))
        return as_estimates(std::move(table), asked, truncation);
      for (std::size_t j = 0; most < -4 * bits && !before.empty() && j < table[0].size(); ++j) {
        if (table[0][j].labels != before[0][j].labels) fail_endless_law(*batch.questions[j]);
      }
      constexpr double kUnfelt = -1'000;
      if (most < kUnfelt && !before.empty() && !has_settled(before, table, Precision{12}, true))
        fail_unsettled(asked, truncation, "it may be infinite");
      before = std::move(table);
    }
    if (size >= (most > -bits && most > std::exchange(earlier, most) - 1.5 ? kStatesForPatience
                                                                           : kMostStatesInAPart)) {
      fail_unsettled(asked, truncation,
                     fmt::format("the walk spends {:.2g} of its time at a bound, so the chain may have no "
                                 "stationary distribution",
                                 std::exp2(most)));
    }
    for (std::size_t i = 0; i < felt.size(); ++i) {
      if (felt[i] >= -bits / 2 || most < -bits / 2)
        truncation.widen(i, felt[i] < -bits && felt[i] > -4 * bits);
    }
  }
}

}  // namespace

Table<ValueOrLaw> solve_within_bounds(const EndlessBatch& asked) {
  constexpr double kNegligibleBits = 4'000;
  const Batch& batch = asked.batch;
  const Precision& precision = batch.solver.precision;
  Truncation truncation(asked.stride, asked.horizon, asked.instance().explorer());
  std::optional<EscapeBounds> bounds;
  for (;; truncation.widen()) {
    const Chain chain = truncation.explored();
    record_part(asked, truncation, chain.size());
    if (!bounds || bounds->known_counters() < truncation.counters().size()) bounds.emplace(asked, truncation);
    const Table<Ball> errors = bounds->errors(chain, truncation.outside(chain));
    double worst = -HUGE_VAL;
    for (const std::vector<Ball>& row : errors) {
      for (const Ball& error : row) worst = error.is_zero() ? worst : std::max(worst, error.log2_size());
    }
    const bool is_last = chain.size() >= kMostStatesInAPart;
    if (worst > 0 && is_last)
      fail_unsettled(asked, truncation, "the walk is still likely to pass a bound in that time");
    if (worst > 0) continue;
    Table<ValueOrLaw> table = solve_on(batch, chain);
    bool is_close = true;
    for (std::size_t i = 0; i < table.size(); ++i) {
      for (std::size_t j = 0; j < table[i].size(); ++j) {
        if (batch.questions[j]->is_law && !errors[i][j].is_zero())
          table[i][j].note = fmt::format("any other value has less than 1e{}",
                                         std::ceil((errors[i][j].log2_size() + 1) * std::log10(2.0)));
        for (AnswerValue& value : table[i][j].values) {
          const Ball found = value.as_ball(precision.working_bits());
          const Ball& error = errors[i][j];
          const bool is_near =
              error.is_zero() ||
              (!found.is_zero() && error.log2_size() < found.log2_size() - precision.bits - 4);
          if (!is_near && batch.questions[j]->is_law && (is_last || worst < -kNegligibleBits))
            fail_endless_law(*batch.questions[j]);
          is_close &= is_near;
          value = AnswerValue::of(found.widened(error));
          value.is_guessed = !bounds->is_proven(j);
          if (value.is_guessed) asked.instance().note_estimate();
        }
      }
    }
    if (is_close || is_last || worst < -kNegligibleBits) return table;
  }
}

Table<ValueOrLaw> solve_until_settled(const EndlessBatch& asked) {
  Truncation truncation(asked.stride, asked.horizon, asked.instance().explorer());
  const Request& first = asked.first();
  if (first.is_long_run()) return settled_long_run(asked, truncation);
  // A walk that ends at a bound would make these infinite, or 0.
  const bool goes_on = first.question == Question::Time ||
                       (first.question == Question::Total && first.goal) ||
                       first.question == Question::Quasi || first.question == Question::Decay;
  for (Table<ValueOrLaw> before;; truncation.widen()) {
    const Chain chain = goes_on ? truncation.blocked().chain : truncation.explored();
    record_part(asked, truncation, chain.size());
    const std::vector<Vertex> outside = truncation.outside(chain);
    Table<ValueOrLaw> table = solve_on(asked.batch, chain, {.outside = outside});
    const bool is_patient = chain.size() >= kStatesForPatience;
    if (has_settled(before, table, asked.batch.solver.precision, is_patient))
      return as_estimates(std::move(table), asked, truncation);
    if (is_patient && !before.empty() &&
        !has_settled(before, table, Precision{chain.size() < kMostStatesInAPart ? 12 : HUGE_VAL}, true))
      fail_unsettled(asked, truncation, "it may be infinite, or come near its value only slowly");
    before = std::move(table);
  }
}

}  // namespace mkc
