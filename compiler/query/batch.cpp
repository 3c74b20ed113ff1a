#include "compiler/query/batch.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "compiler/analysis/long_run.h"
#include "compiler/chain/numbering.h"
#include "compiler/query/state_evaluator.h"
#include "runtime/markov/complements.h"
#include "runtime/markov/hitting.h"
#include "runtime/markov/transient.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// The part of the chain that the questions can see, if it is worth building by itself.
std::optional<Chain> visible_part(const Batch& batch) {
  const Request& first = *batch.questions[0];
  ChainInstance& instance = *first.context.instance;
  const bool is_jump = first.question == Question::Jump;
  const bool has_last_step = is_jump || (first.is_timed() && instance.program().time == Time::Discrete);
  // The letters of a semigroup act on the whole chain.
  if (!batch.may_stop_early || needs_semigroup(batch.solver.route) ||
      !batch.budget.plan().allows(Method::Horizon) || !instance.can_stop_early() ||
      (!first.goal && !has_last_step))
    return {};
  std::uint64_t steps = is_jump ? 1 : has_last_step ? 0 : UINT64_MAX;
  for (const Request* request : batch.questions)
    steps = std::max<std::uint64_t>(steps, request->amount.to_int64().value_or(INT64_MAX));
  Oracle* oracle = batch.interpreter.arithmetic().oracle();
  Horizon horizon{.steps = steps};
  if (first.goal) horizon.stops.push_back(first.goal->code);
  if (first.barred) horizon.stops.push_back(first.barred->code);
  horizon.test = [&](const Code& condition) {
    const Interpreter::Consulting consulting(batch.interpreter, oracle);
    if (first.goal) first.goal->restore(batch.interpreter);
    if (first.barred) first.barred->restore(batch.interpreter);
    return batch.interpreter.test(condition);
  };
  return instance.explore_to(horizon);
}

/// Turns the arguments of a batch into rewards, in one kind of number, and asks the engine for its system.
template <class Number>
class BatchSolver {
 public:
  BatchSolver(const Batch& batch, const Chain& chain)
      : batch_(batch),
        first_(*batch.questions[0]),
        instance_(*first_.context.instance),
        chain_(chain),
        arguments_(batch, chain) {}

  Table<ValueOrLaw> run() {
    if (first_.is_long_run()) return long_run();
    for (const Vertex start : batch_.starts) starts_.push_back(start_for(start));
    marks_ = arguments_.marks(first_, starts_);
    if (first_.question == Question::Time || first_.question == Question::Total) return totals();
    if (first_.question == Question::Reach) return outcomes_of(reach());
    return first_.question == Question::Jump ? jumps() : at_times();
  }

 private:
  /// The rewards that the engine gets: one for each question, or for each value of its law.
  struct Columns {
    std::vector<Sparse<Number>> rewards;
    std::vector<std::size_t> questions;  ///< That each belongs to.
    std::vector<std::string> labels;     ///< Of those that belong to a law.
  };

  /// A question with no reward counts the chance of `states`.
  Columns columns_in(std::span<const Vertex> states) {
    Columns columns;
    for (std::size_t j = 0; j < batch_.questions.size(); ++j) {
      const Request& request = *batch_.questions[j];
      StateEvaluator::Levels levels{{""}, {Reward{{}, {AnswerValue{1}}}}};
      if (request.is_law) {
        levels = arguments_.levels(request, states);
      } else if (request.reward) {
        levels.rewards[0] = arguments_.reward(request, states);
      } else {
        for (const Vertex state : states) levels.rewards[0].states.emplace_back(state, 0);
      }
      for (const Reward& level : levels.rewards) columns.rewards.push_back(numbers_of(level));
      std::ranges::move(levels.labels, std::back_inserter(columns.labels));
      columns.questions.resize(columns.rewards.size(), j);
    }
    return columns;
  }

  /// The outcome of each question, from the values of its columns. A law leaves out those that are 0.
  Table<ValueOrLaw> gathered(Table<Number> table, const Columns& columns) const {
    Table<ValueOrLaw> outcomes(table.size());
    for (std::size_t i = 0; i < table.size(); ++i) {
      for (const Request* request : batch_.questions) {
        ValueOrLaw& outcome = outcomes[i].emplace_back();
        if (request->is_law) outcome.labels.emplace();
      }
      for (std::size_t column = 0; column < table[i].size(); ++column) {
        ValueOrLaw& outcome = outcomes[i][columns.questions[column]];
        if (outcome.labels && table[i][column].is_zero()) continue;
        outcome.values.push_back(AnswerValue::of(std::move(table[i][column])));
        if (outcome.labels) outcome.labels->push_back(columns.labels[column]);
      }
    }
    return outcomes;
  }

  Vertex start_for(Vertex given) const {
    const Vertex start = given != kNoVertex ? given : instance_.start(chain_);
    if (start != kNoVertex) return start;
    const Value example = instance_.state(chain_, 0);
    const bool is_text = example.named_state() != nullptr;
    const bool is_fixed = instance_.program().is_matrix() || instance_.program().is_presented();
    fail("no-start", first_.range,
         fmt::format("`{}` needs a start{}, and this chain has none{}", describe(first_.question).name,
                     first_.is_long_run() ? ", since there are several closed classes" : "",
                     instance_.program().is_presented() ? " among its states, which are K(S)" : ""),
         fmt::format("write `from({0}{1}{0}, ...)`{2}", is_text ? "\"" : "", shown(example),
                     is_fixed ? "" : ", or add a `start`"));
  }

  Problem problem() const {
    const Route route = batch_.solver.route;
    return {chain_.transitions,
            chain_.time,
            marks_,
            starts_,
            batch_.solver.precision,
            batch_.budget,
            needs_semigroup(route) ? totals_by(route, instance_.analysis()) : SemigroupRoute()};
  }

  Sparse<Number> numbers_of(const Reward& reward) const {
    std::vector<Number> values;
    for (const AnswerValue& value : reward.values) {
      if constexpr (kIsExact<Number>) {
        values.push_back(value.value);
      } else {
        values.push_back(value.as_ball(batch_.solver.precision.working_bits()));
      }
    }
    Sparse<Number> numbers;
    for (const auto& [state, place] : reward.states) {
      if (!values[place].is_zero()) numbers.emplace_back(state, values[place]);
    }
    return numbers;
  }

  static Table<ValueOrLaw> outcomes_of(Table<Number> table) {
    Table<ValueOrLaw> outcomes(table.size());
    for (std::size_t i = 0; i < table.size(); ++i) {
      for (Number& value : table[i]) outcomes[i].push_back({{AnswerValue::of(std::move(value))}});
    }
    return outcomes;
  }

  /// Runs `solve`, which takes rewards and the columns that they stand for. `states` are all that matter to
  /// it.
  template <class Solve>
  Table<Number> means_by(const Solve& solve, std::span<const Sparse<Number>> rewards,
                         std::span<const Vertex> states) const {
    std::vector<std::size_t> columns(rewards.size());
    std::iota(columns.begin(), columns.end(), 0);
    return batch_.timings("solve", [&] {
      Table<Number> table = solve(rewards, columns);
      if constexpr (!kIsExact<Number>)
        sharpen_near_one(table, rewards, states, batch_.solver.precision, batch_.budget, solve);
      return table;
    });
  }

  std::vector<Vertex> states_where(const std::function<bool(Vertex)>& is_wanted) const {
    std::vector<Vertex> states;
    for (Vertex state = 0; state < chain_.size(); ++state) {
      if (is_wanted(state)) states.push_back(state);
    }
    return states;
  }

  Table<ValueOrLaw> long_run() {
    // With one closed class any start will do. From 𝟙, the walk may end in every class.
    std::vector<Vertex> roots;
    for (const Vertex start : batch_.starts) {
      const bool is_free =
          chain_.has_one_closed_class() || (start == kNoVertex && instance_.analysis().is_presented());
      starts_.push_back(is_free ? kNoVertex : start_for(start));
      if (!is_free) roots.push_back(starts_.back());
    }
    if (roots.size() < starts_.size()) {
      for (const ClosedClass& closed : chain_.classes) roots.push_back(closed.states[0]);
    }
    marks_ = arguments_.marks(first_, roots);
    const std::vector<Vertex> states =
        states_where([&](Vertex state) { return marks_[state] == Mark::Open && chain_.is_recurrent(state); });

    const Columns columns = columns_in(states);
    LongRun<Number> engine(instance_.analysis(), batch_.solver.route, batch_.solver.precision);
    const auto solve = [&](std::span<const Sparse<Number>> own, std::span<const std::size_t>) {
      return engine.means(starts_, own);
    };
    return gathered(means_by(solve, columns.rewards, states), columns);
  }

  Table<Number> reach() const {
    const std::vector<Prospect> prospect = prospects(chain_.transitions, marks_);
    return batch_.timings("solve", [&] { return reach_chances<Number>(problem(), prospect); });
  }

  Table<ValueOrLaw> totals() {
    const std::vector<Prospect> prospect = prospects(chain_.transitions, marks_);
    const std::vector<Vertex> states = states_where(
        [&](Vertex state) { return marks_[state] == Mark::Open && prospect[state] == Prospect::Surely; });
    std::vector<Total<Number>> wanted;
    for (const Request* request : batch_.questions) {
      wanted.push_back(request->reward
                           ? Total<Number>{numbers_of(arguments_.reward(*request, states))}
                           : Total<Number>{{}, static_cast<std::uint64_t>(*request->amount.to_int64())});
    }
    Table<ValueOrLaw> table = outcomes_of(batch_.timings(
        "solve", [&] { return totals_until<Number>(problem(), prospect, std::move(wanted)); }));
    for (std::size_t i = 0; i < table.size(); ++i) {
      if (prospect[starts_[i]] != Prospect::Surely)
        std::ranges::fill(table[i], ValueOrLaw{{AnswerValue::infinity()}});
    }
    return table;
  }

  Table<ValueOrLaw> jumps() {
    std::vector<bool> is_target(chain_.size());
    for (const Vertex start : starts_) {
      for (const Vertex to : chain_.transitions.successors(start)) is_target[to] = true;
      if (chain_.transitions.successors(start).empty()) is_target[start] = true;
    }
    const std::vector<Vertex> states = states_where([&](Vertex state) { return is_target[state]; });
    const Columns columns = columns_in(states);
    return gathered(
        batch_.timings("solve", [&] { return means_after_jump<Number>(problem(), columns.rewards); }),
        columns);
  }

  Table<ValueOrLaw> at_times() {
    const std::vector<Vertex> reached =
        states_where([&](Vertex state) { return arguments_.is_reached(state); });
    const std::vector<Vertex> states =
        first_.goal ? states_where([&](Vertex state) { return marks_[state] == Mark::Goal; }) : reached;
    const Columns columns = columns_in(states);
    const auto solve = [&](std::span<const Sparse<Number>> own, std::span<const std::size_t> chosen) {
      std::vector<Snapshot<Number>> snapshots;
      for (std::size_t j = 0; j < own.size(); ++j) {
        const Request& request = *batch_.questions[columns.questions[chosen[j]]];
        snapshots.push_back({request.amount, own[j], request.question == Question::During});
      }
      return means_at(problem(), snapshots);
    };
    // A sum over time is no mean, so it has no complement.
    const bool has_sum = std::ranges::count(batch_.questions, Question::During, &Request::question) > 0;
    return gathered(means_by(solve, columns.rewards, has_sum ? std::span<const Vertex>() : reached), columns);
  }

  const Batch& batch_;
  const Request& first_;
  ChainInstance& instance_;
  const Chain& chain_;
  StateEvaluator arguments_;
  std::vector<Vertex> starts_;
  std::vector<Mark> marks_;
};

}  // namespace

Table<ValueOrLaw> solve(const Batch& batch) {
  batch.budget.plan().begin_part([&] {
    std::vector<std::string> names;
    for (const Request* request : batch.questions) {
      const std::string name = fmt::format("`{}`", describe(request->question).name);
      if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
    return fmt::format("For {} ({}, from {})", joined(names, ", "),
                       counted(batch.questions.size(), "question"), counted(batch.starts.size(), "start"));
  });
  ChainInstance& instance = *batch.questions[0]->context.instance;
  const std::optional<Chain> part = visible_part(batch);
  const Chain& chain = part ? *part : instance.analysis().chain();
  return instance.in_floats() ? BatchSolver<Ball>(batch, chain).run()
                              : BatchSolver<RationalFunction>(batch, chain).run();
}

}  // namespace mkc
