#include "compiler/query/batch_solver.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "compiler/analysis/long_run.h"
#include "compiler/chain/numbering.h"
#include "runtime/markov/complements.h"
#include "runtime/markov/transient.h"
#include "runtime/support/scoped.h"

namespace mkc {

template <class Number>
BatchSolver<Number>::BatchSolver(const Batch& batch, const Chain& chain, CutOff cut)
    : batch_(batch),
      first_(*batch.questions[0]),
      instance_(*first_.context.instance),
      chain_(chain),
      cut_(cut),
      arguments_(batch, chain) {
  const std::vector<Argument>* given = first_.context.given;
  if (given == nullptr && first_.is_long_run()) return;
  for (const Vertex start : batch_.starts) starts_.push_back(start_for(start));
  if (given == nullptr) return;
  {
    const Scoped unconditioned(batch.context.given, nullptr);
    conditioned_.emplace(chain.transitions, chain.time, starts_, given->size(), arguments_.tester(*given),
                         batch.budget);
  }
  starts_ = conditioned_->starts;
  if (std::ranges::count(starts_, conditioned_->lost()) > 0) {
    fail("never-given", given->back().code->range,
         "the walk cannot reach this from its start, so it cannot be given", "`reach` is 0 for it");
  }
  marks_ = conditioned_->marks;
  std::vector<Vertex> all(graph().size());
  std::iota(all.begin(), all.end(), 0);
  for (std::vector<Number>& row : reach_chances<Number>(problem_from(all), prospects(graph(), marks_)))
    chances_.push_back(std::move(row[0]));
}

template <class Number>
Table<ValueOrLaw> BatchSolver<Number>::run() {
  if (first_.is_long_run()) return long_run();
  if (first_.question == Question::Ltl) return path_chances();
  if (conditioned_) arguments_.follow(*conditioned_);
  marks_ = arguments_.marks(first_, starts_);
  for (const Vertex state : cut_.outside) {
    if (marks_[state] == Mark::Open) marks_[state] = Mark::Barred;
  }
  switch (first_.question) {
    case Question::Reach: return reach();
    case Question::Time: return totals();
    case Question::Total: return first_.goal ? totals() : totals_for_ever();
    case Question::Jump: return jumps();
    case Question::Transform:
    case Question::Discounted: return transforms();
    case Question::Quantile: return quantiles();
    case Question::Quasi:
    case Question::Decay: return survivors();
    default: return at_times();
  }
}

template <class Number>
typename BatchSolver<Number>::Columns BatchSolver<Number>::columns_in(std::span<const Vertex> states) {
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
    for (std::size_t level = 0; level < levels.rewards.size(); ++level)
      add_columns(levels.rewards[level], j, level, columns);
    columns.labels.push_back(std::move(levels.labels));
  }
  return columns;
}

template <class Number>
void BatchSolver<Number>::add_columns(const Reward& reward, std::size_t question, std::size_t level,
                                      Columns& columns) const {
  const auto add_column = [&](AnswerValue factor) {
    columns.uses.push_back({question, level, std::move(factor)});
    columns.rewards.emplace_back();
    return columns.uses.size() - 1;
  };
  const std::size_t plain = add_column({1});
  std::unordered_multimap<std::uint64_t, std::size_t> by_hash;
  const auto column_for = [&](const ClosedForm& factor) {
    for (auto [known, end] = by_hash.equal_range(factor.hash()); known != end; ++known) {
      if (columns.uses[known->second].factor.value == factor) return known->second;
    }
    return by_hash.emplace(factor.hash(), add_column({factor}))->second;
  };
  std::vector<std::vector<std::pair<std::size_t, Number>>> parts;
  for (const AnswerValue& value : reward.values) {
    auto& own = parts.emplace_back();
    if constexpr (kIsExact<Number>) {
      if (value.ball) own.emplace_back(add_column(value), 1);
      for (ClosedTerm& term : value.value.terms()) {
        own.emplace_back(
            term.kernels.empty() ? plain : column_for({value.value.field(), {{1, term.kernels}}}),
            std::move(term.coefficient));
      }
    } else if (!value.value.is_zero() || value.ball) {
      own.emplace_back(plain, value.as_ball(batch_.solver.precision.working_bits()));
    }
  }
  const bool is_weighed = conditioned_ && !first_.is_long_run();
  for (const auto& [state, place] : reward.states) {
    for (const auto& [column, value] : parts[place])
      columns.rewards[column].emplace_back(state, is_weighed ? value * chances_[state] : value);
  }
}

template <class Number>
Sparse<Number> BatchSolver<Number>::presence_in(std::span<const Vertex> states) const {
  Sparse<Number> presence;
  for (const Vertex state : states)
    presence.emplace_back(state, conditioned_ ? chances_[state] : batch_.solver.precision.number<Number>(1));
  return presence;
}

template <class Number>
Table<AnswerValue> BatchSolver<Number>::answers_of(Table<Number> table) {
  Table<AnswerValue> answers(table.size());
  for (std::size_t i = 0; i < table.size(); ++i) {
    for (Number& value : table[i]) answers[i].push_back(AnswerValue::of(std::move(value)));
  }
  return answers;
}

template <class Number>
Table<ValueOrLaw> BatchSolver<Number>::gathered(Table<AnswerValue> table, const Columns& columns) const {
  const bool is_ratio = first_.question == Question::Quasi || first_.question == Question::Decay;
  Table<ValueOrLaw> outcomes(table.size());
  for (std::size_t i = 0; i < table.size(); ++i) {
    for (const Request* request : batch_.questions) {
      ValueOrLaw& outcome = outcomes[i].emplace_back();
      if (request->is_law) outcome.labels.emplace();
    }
    for (std::size_t column = 0; column < table[i].size();) {
      const auto& [question, level, one] = columns.uses[column];
      std::vector<AnswerValue> terms{std::move(table[i][column])};
      while (++column < table[i].size() && columns.uses[column].question == question &&
             columns.uses[column].level == level)
        terms.push_back(table[i][column]);
      const auto scaled = [](const AnswerValue& value, const AnswerValue& factor) {
        return in_each_case({&value, 1},
                            [&](auto own) { return own[0].infinite != 0 ? own[0] : own[0] * factor; });
      };
      AnswerValue value = terms.size() == 1 ? std::move(terms[0]) : in_each_case(terms, [&](auto own) {
        if (const auto infinite = std::ranges::find_if(own, &AnswerValue::infinite); infinite != own.end())
          return *infinite;
        std::vector<AnswerValue> products;
        for (const AnswerValue& term : own)
          products.push_back(term * columns.uses[column - own.size() + products.size()].factor);
        return sum(products);
      });
      if (conditioned_ && !is_ratio)
        value = scaled(value, AnswerValue::of(inverse_of_positive(chances_[starts_[i]])));
      ValueOrLaw& outcome = outcomes[i][question];
      if (outcome.labels && value.number() != nullptr && value.number()->is_zero()) continue;
      outcome.values.push_back(std::move(value));
      if (outcome.labels) outcome.labels->push_back(columns.labels[question][level]);
    }
  }
  return outcomes;
}

template <class Number>
Vertex BatchSolver<Number>::start_for(Vertex given) const {
  const Vertex start = given != kNoVertex ? given : instance_.start(chain_);
  if (start != kNoVertex) return start;
  const Value example = instance_.state(chain_, 0);
  const bool is_text = example.named_state() != nullptr;
  const bool is_fixed = instance_.program().is_matrix() || instance_.program().is_presented();
  const bool is_given = first_.context.given != nullptr;
  fail("no-start", first_.range,
       fmt::format("`{}` needs a start{}, and this chain has none{}",
                   is_given ? "given" : describe(first_.question).name,
                   first_.is_long_run() && !is_given ? ", since there are several closed classes" : "",
                   instance_.program().is_presented() ? " among its states, which are K(S)" : ""),
       fmt::format("write `from({0}{1}{0}, ...)`{2}", is_text ? "\"" : "", shown(example),
                   is_fixed ? "" : ", or add a `start`"));
}

template <class Number>
Problem BatchSolver<Number>::problem_from(std::span<const Vertex> starts) const {
  const Route route = batch_.solver.route;
  return {
      graph(),
      chain_.time,
      marks_,
      starts,
      batch_.solver.precision,
      batch_.budget,
      needs_semigroup(route) && !conditioned_ ? totals_by(route, instance_.analysis()) : SemigroupRoute()};
}

template <class Number>
Table<Number> BatchSolver<Number>::means_by(const Solve& solve, std::span<const Sparse<Number>> rewards,
                                            std::span<const Vertex> states) const {
  std::vector<std::size_t> columns(rewards.size());
  std::iota(columns.begin(), columns.end(), 0);
  return batch_.timings("solve", [&] {
    Table<Number> table = solve(rewards, columns);
    if constexpr (!kIsExact<Number>) {
      if (!conditioned_)
        sharpen_near_one(table, rewards, states, batch_.solver.precision, batch_.budget, solve);
    }
    return table;
  });
}

template <class Number>
std::vector<Vertex> BatchSolver<Number>::states_where(const std::function<bool(Vertex)>& is_wanted) const {
  std::vector<Vertex> states;
  for (Vertex state = 0; state < marks_.size(); ++state) {
    if (is_wanted(state)) states.push_back(state);
  }
  return states;
}

template <class Number>
std::vector<Vertex> BatchSolver<Number>::states_marked(Mark mark) const {
  return states_where([&](Vertex state) { return marks_[state] == mark && arguments_.is_reached(state); });
}

template <class Number>
Table<ValueOrLaw> BatchSolver<Number>::long_run() {
  // Under `given`, the long run is that from where the last condition is met.
  std::vector<Vertex> entries;
  if (conditioned_) {
    std::vector<bool> is_entry(marks_.size());
    for (const Vertex start : starts_) is_entry[start] = true;
    for (Vertex from = 0; from < marks_.size(); ++from) {
      for (const Vertex to : graph().successors(from))
        is_entry[to] = is_entry[to] || marks_[from] == Mark::Open;
    }
    entries = states_where([&](Vertex vertex) { return is_entry[vertex] && marks_[vertex] == Mark::Goal; });
  }
  std::vector<Vertex> asked = conditioned_ ? entries : batch_.starts;
  for (Vertex& start : asked) start = conditioned_ ? conditioned_->state_of[start] : start;
  // With one closed class any start will do. From 𝟙, the walk may end in every class.
  std::vector<Vertex> roots;
  for (Vertex& start : asked) {
    const bool is_free =
        chain_.has_one_closed_class() || (start == kNoVertex && instance_.program().is_presented());
    start = is_free ? kNoVertex : roots.emplace_back(start_for(start));
  }
  if (roots.size() < asked.size()) {
    for (const ClosedClass& closed : chain_.classes) roots.push_back(closed.states[0]);
  }
  marks_ = arguments_.marks(first_, roots);
  const std::vector<Vertex> states =
      states_where([&](Vertex state) { return marks_[state] == Mark::Open && chain_.is_recurrent(state); });

  const Columns columns = columns_in(states);
  LongRun<Number> engine(cut_.analysis != nullptr ? *cut_.analysis : instance_.analysis(),
                         batch_.solver.route, batch_.solver.precision);
  const auto solve = [&](std::span<const Sparse<Number>> own, std::span<const std::size_t>) {
    return engine.means(asked, own);
  };
  Table<Number> table = means_by(solve, columns.rewards, states);
  if (conditioned_) {
    std::vector<Sparse<Number>> values(columns.rewards.size());
    for (std::size_t i = 0; i < entries.size(); ++i) {
      for (std::size_t j = 0; j < values.size(); ++j) {
        if (!table[i][j].is_zero()) values[j].emplace_back(entries[i], table[i][j]);
      }
    }
    marks_ = conditioned_->marks;
    table = means_at_goal<Number>(problem(), prospects(graph(), marks_), values);
  }
  return gathered(answers_of(std::move(table)), columns);
}

template <class Number>
Table<ValueOrLaw> BatchSolver<Number>::reach() {
  const std::vector<Prospect> prospect = prospects(graph(), marks_);
  const Columns columns = columns_in(conditioned_ ? states_marked(Mark::Goal) : std::vector<Vertex>());
  return gathered(answers_of(batch_.timings("solve",
                                            [&] {
                                              return conditioned_
                                                         ? means_at_goal<Number>(problem(), prospect,
                                                                                 columns.rewards)
                                                         : reach_chances<Number>(problem(), prospect);
                                            })),
                  columns);
}

template <class Number>
Table<ValueOrLaw> BatchSolver<Number>::totals() {
  // The walks that are lost count for nothing.
  if (conditioned_) marks_[conditioned_->lost()] = Mark::Goal;
  const std::vector<Prospect> prospect = prospects(graph(), marks_);
  const Columns columns = columns_in(states_where(
      [&](Vertex state) { return marks_[state] == Mark::Open && prospect[state] == Prospect::Surely; }));
  std::vector<Total<Number>> wanted;
  for (const Sparse<Number>& reward : columns.rewards) {
    const Request& request = *batch_.questions[columns.uses[wanted.size()].question];
    wanted.push_back(
        {reward, request.reward ? 1 : static_cast<std::uint64_t>(*request.amount.number()->to_int64())});
  }
  Table<ValueOrLaw> table =
      gathered(answers_of(batch_.timings(
                   "solve", [&] { return totals_until<Number>(problem(), prospect, std::move(wanted)); })),
               columns);
  const auto may_miss = [&](Vertex start) { return prospect[start] != Prospect::Surely; };
  for (std::size_t j = 0; j < batch_.questions.size() && std::ranges::any_of(starts_, may_miss); ++j) {
    ValueOrLaw endless{{AnswerValue::infinity()}};
    if (batch_.questions[j]->reward && earns_nothing_for_ever(*batch_.questions[j])) {
      endless.note =
          "a total is `inf` only because its condition may never hold; `total(X)` adds up over all time, and "
          "`given(C, total(X, C))` over the walks that reach C";
    }
    for (std::size_t i = 0; i < table.size(); ++i) {
      if (may_miss(starts_[i])) table[i][j] = endless;
    }
  }
  return table;
}

template <class Number>
bool BatchSolver<Number>::earns_nothing_for_ever(const Request& request) try {
  const Components components(stopped_chain(problem()));
  const Reward reward =
      arguments_.reward(request, states_where([&](Vertex state) {
                          return marks_[state] == Mark::Open && components.is_closed(components.of(state));
                        }));
  return std::ranges::all_of(reward.values,
                             [](const AnswerValue& value) { return !value.ball && value.value.is_zero(); });
} catch (const InputError&) {
  return false;  // The answer does not need the reward in those states.
}

template <class Number>
Table<ValueOrLaw> BatchSolver<Number>::jumps() {
  std::vector<bool> is_target(graph().size());
  for (const Vertex start : starts_) {
    for (const Vertex to : graph().successors(start)) is_target[to] = arguments_.is_reached(to);
    if (graph().successors(start).empty()) is_target[start] = true;
  }
  const Columns columns = columns_in(states_where([&](Vertex state) { return is_target[state]; }));
  return gathered(answers_of(batch_.timings(
                      "solve", [&] { return means_after_jump<Number>(problem(), columns.rewards); })),
                  columns);
}

template class BatchSolver<RationalFunction>;
template class BatchSolver<Ball>;

}  // namespace mkc
