// Questions on a chain with one counter. Their arguments are run with the level as a symbol, like the rules,
// so the tails begin only where the arguments have settled too.

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "compiler/query/endless_law.h"
#include "compiler/query/endless_solver.h"
#include "compiler/query/state_evaluator.h"
#include "runtime/algebra/one_variable.h"
#include "runtime/endless/questions.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// A function of the state, as a sum of rational rewards that each have a factor.
class SplitReward {
 public:
  struct Column {
    AnswerValue factor;
    EndlessReward reward;
  };

  explicit SplitReward(const EndlessChain& chain) : chain_(chain) { column_for({1}); }

  const std::vector<Column>& columns() const { return columns_; }

  void add_in_core(Vertex state, const AnswerValue& value) {
    if (!value.ball) {
      for (const auto& [factor, coefficient] : terms_of(value))
        column_for(factor).core.emplace_back(state, coefficient);
      return;
    }
    column_for({1}).core.emplace_back(state, value.ball->to_rational());
    column_for({.ball = Ball::around(0, 1)}).core.emplace_back(state, value.ball->radius().to_rational());
  }

  void add_in_tail(std::size_t tail, Vertex phase, const AnswerValue& value,
                   const RationalFunction& function) {
    const FieldPointer& wide = wider(chain_.field);
    for (const auto& [factor, coefficient] : terms_of(value)) {
      RationalFunction& total = column_for(factor).tails[tail][phase];
      total = moved(total, wide) + moved(coefficient, wide) * function;
      if (!mentions(total, last_of(wide))) total = moved(total, chain_.field);
    }
  }

 private:
  static std::vector<std::pair<AnswerValue, RationalFunction>> terms_of(const AnswerValue& value) {
    if (value.ball) return {{value, 1}};
    std::vector<std::pair<AnswerValue, RationalFunction>> terms;
    for (const ClosedTerm& term : value.value.terms())
      terms.emplace_back(AnswerValue{ClosedForm(value.value.field(), {{1, term.kernels}})}, term.coefficient);
    return terms;
  }

  EndlessReward& column_for(const AnswerValue& factor) {
    for (Column& column : columns_) {
      if (column.factor.value == factor.value && column.factor.ball == factor.ball) return column.reward;
    }
    EndlessReward& reward = columns_.emplace_back(Column{factor}).reward;
    for (const Tail& tail : chain_.tails) reward.tails.emplace_back(tail.phases);
    return reward;
  }

  const EndlessChain& chain_;
  std::vector<Column> columns_;
};

class CounterSolver {
 public:
  explicit CounterSolver(const EndlessBatch& asked) : asked_(asked) {}

  Table<ValueOrLaw> run() {
    instance_.note_counter(counter_);
    find_marks();
    std::vector<std::vector<std::string>> labels(batch_.questions.size());
    for (std::size_t j = 0; j < batch_.questions.size(); ++j) labels[j] = add_rewards(j);
    Table<ValueOrLaw> table;
    for (const Vertex start : batch_.starts) {
      std::vector<ValueOrLaw>& row = table.emplace_back(batch_.questions.size());
      const std::vector<AnswerValue> values = batch_.timings("solve", [&] { return values_from(start); });
      std::size_t next = 0;
      for (std::size_t j = 0; j < row.size(); ++j) {
        const Request& request = *batch_.questions[j];
        if (request.is_law) row[j].labels.emplace();
        for (const std::string& label : labels[j]) {
          const AnswerValue& value = values[next++];
          if (request.is_law && value.number() != nullptr && value.number()->is_zero()) continue;
          row[j].values.push_back(value);
          if (request.is_law) row[j].labels->push_back(label);
        }
        row[j].note = request.is_long_run() ? note_on_stability(instance_) : note_on_convergence(request);
      }
    }
    return table;
  }

 private:
  using Summands = std::vector<SymbolicRun::Summand>;

  static std::string key_of(const Value& state) {
    std::string key;
    append_key(key, state);
    return key;
  }

  void observe(LargeLevel& run, const Value& first, const Value& state) {
    std::vector<Summands>& all = summands_[key_of(first)] = {};
    for (const Request* request : batch_.questions) {
      Summands& summands = all.emplace_back();
      if (!request->reward) continue;
      const Code& code = *request->reward->code;
      request->reward->restore(batch_.interpreter);
      const Value value =
          request->question == Question::Prob ? Value(run.holds(code, state)) : run.value_of(code, state);
      if (request->is_law && run.arithmetic().formulas().has_counter(value))
        endless_laws_[key_of(first)] = request;
      if (request->is_law) continue;
      summands = run.summands_of({value, code.range});
      for (const SymbolicRun::Summand& summand : summands) {
        if (run.least_level() == 1 && !factors_in(summand.function, last_of(run.field()), true).empty())
          throw Irregular(code.range, "this is no polynomial in the counter");
      }
    }
  }

  CounterChain found() {
    if (first_.is_long_run()) instance_.require_stable(first_.range);
    return counter_chain(
        instance_.program(), asked_.stride, asked_.horizon, instance_.explorer(), asked_.query(),
        [this](LargeLevel& run, const Value& first, const Value& state, std::optional<std::size_t> stop) {
          endless_laws_.erase(key_of(first));
          if (!stop) observe(run, first, state);
        });
  }

  void find_marks() {
    std::vector<Vertex> all(counter_.explored.size());
    std::iota(all.begin(), all.end(), 0);
    const std::vector<Mark> marks = arguments_.marks(first_, all);
    in_core_.assign(all.size(), kNoVertex);
    for (const Vertex state : counter_.core) {
      in_core_[state] = static_cast<Vertex>(marks_.size());
      if (marks_.emplace_back(marks[state]) == Mark::Open) open_core_.push_back(state);
    }
    for (const CounterChain::Side& side : counter_.sides) {
      std::vector<Mark>& own = phase_marks_.emplace_back();
      for (const Vertex state : side.phases) {
        if (marks[state] == Mark::Open)
          open_phases_[state] = {phase_marks_.size() - 1, static_cast<Vertex>(own.size())};
        own.push_back(marks[state]);
      }
    }
  }

  /// Adds one for each value of a law, and else one. Returns their labels.
  std::vector<std::string> add_rewards(std::size_t question) {
    const Request& request = *batch_.questions[question];
    const auto add = [&](const Reward& reward) -> SplitReward& {
      SplitReward& split = rewards_.emplace_back(&request, SplitReward(counter_.chain)).second;
      for (const auto& [state, place] : reward.states) {
        if (in_core_[state] != kNoVertex) {
          split.add_in_core(in_core_[state], reward.values[place]);
        } else {
          split.add_in_tail(open_phases_[state].first, open_phases_[state].second, reward.values[place], 1);
        }
      }
      return split;
    };
    if (request.is_law) {
      std::vector<Vertex> states = open_core_;
      for (const auto& [state, place] : open_phases_) {
        const auto endless = endless_laws_.find(key_of(counter_.explored.states.value(state)));
        if (endless != endless_laws_.end()) fail_endless_law(*endless->second);
        states.push_back(state);
      }
      StateEvaluator::Levels levels = arguments_.levels(request, states);
      std::ranges::for_each(levels.rewards, add);
      return std::move(levels.labels);
    }
    SplitReward& split = add(request.reward ? arguments_.reward(request, open_core_) : Reward{});
    for (const auto& [state, place] : open_phases_) {
      for (const auto& [factor, function] :
           summands_.at(key_of(counter_.explored.states.value(state)))[question]) {
        const AnswerValue value = batch_.value_of({factor, request.range});
        if (value.infinite != 0 || value.cases() != nullptr)
          fail("undefined", request.reward->code->range,
               "this is infinite or by cases, so it cannot be averaged or added up");
        split.add_in_tail(place.first, place.second, value, function);
      }
    }
    return {""};
  }

  static EndlessQuestion question_of(const Request& request, const EndlessReward& reward) {
    using Kind = EndlessQuestion::Kind;
    switch (request.question) {
      case Question::Reach: return {Kind::Reach, reward};
      case Question::Time:
        return {Kind::Moment, reward, static_cast<std::uint64_t>(*request.amount.number()->to_int64())};
      case Question::Total: return {request.goal ? Kind::Total : Kind::ForEver, reward};
      default:
        if (!request.amount.value.is_rational())
          throw NoValue("on an endless chain, this point must be rational");
        return {request.goal ? Kind::Transform : Kind::Discounted, reward, 1,
                request.amount.value.rational()};
    }
  }

  /// For each of `rewards_`.
  std::vector<AnswerValue> values_from(Vertex start) {
    const bool stops = first_.goal.has_value();
    const Domain domain = first_.is_long_run() ? instance_.stable_domain() : instance_.domain_of_weights();
    const EndlessProblem problem{counter_.chain,
                                 stops ? marks_ : std::span<const Mark>(),
                                 stops ? phase_marks_ : std::span<const std::vector<Mark>>(),
                                 start,
                                 batch_.solver.precision,
                                 domain,
                                 batch_.budget};
    std::vector<AnswerValue> found;
    std::vector<EndlessReward> all;
    for (const auto& [request, split] : rewards_) {
      for (const SplitReward::Column& column : split.columns()) {
        if (first_.is_long_run()) {
          all.push_back(column.reward);
        } else if (!instance_.in_floats()) {
          found.push_back(AnswerValue::of(exact_answer(problem, question_of(*request, column.reward))));
        } else {
          const auto [ball, infinite] = rounded_answer(problem, question_of(*request, column.reward));
          found.push_back(ball ? AnswerValue::of(*ball) : AnswerValue::infinity(infinite));
        }
      }
    }
    if (!all.empty() && instance_.in_floats()) {
      for (const Ball& mean : rounded_long_run(problem, all)) found.push_back(AnswerValue::of(mean));
    } else if (!all.empty()) {
      for (const ClosedForm& mean : exact_long_run(problem, all)) found.push_back(AnswerValue::of(mean));
    }
    std::vector<AnswerValue> values;
    std::size_t next = 0;
    for (const auto& [request, split] : rewards_) {
      values.push_back(combined(std::span(found).subspan(next, split.columns().size()), split));
      next += split.columns().size();
    }
    return values;
  }

  AnswerValue combined(std::span<const AnswerValue> terms, const SplitReward& split) {
    if (terms.size() == 1) return terms[0];
    return in_each_case(terms, [&](std::span<const AnswerValue> own) {
      std::vector<AnswerValue> products;
      int infinite = 0;
      for (std::size_t i = 0; i < own.size(); ++i) {
        const AnswerValue& factor = split.columns()[i].factor;
        if (own[i].infinite == 0) {
          products.push_back(own[i] * factor);
          continue;
        }
        const int sign =
            own[i].infinite * (factor.ball ? factor.ball->sign() : instance_.sign_of(factor.value));
        if (sign == 0 || std::exchange(infinite, sign) == -sign)
          throw NoValue("parts of this total are infinite, and mkc cannot tell which of them prevails");
      }
      return infinite != 0 ? AnswerValue::infinity(infinite) : sum(products);
    });
  }

  std::string note_on_convergence(const Request& request) {
    const bool is_transform =
        request.question == Question::Transform || request.question == Question::Discounted;
    if (!is_transform || request.amount.number() != nullptr) return {};
    const ClosedForm& point = request.amount.value;
    const bool is_discrete = counter_.chain.time == Time::Discrete;
    if (instance_.sign_of(point) > 0 && (!is_discrete || instance_.sign_of(1 - point) > 0)) return {};
    const std::string name = excerpt(instance_.text_of(point));
    return is_discrete ? fmt::format("the formula holds for 0 < {} < 1", name)
                       : fmt::format("the formula holds for {} > 0", name);
  }

  const EndlessBatch& asked_;
  const Batch& batch_ = asked_.batch;
  const Request& first_ = asked_.first();
  ChainInstance& instance_ = asked_.instance();
  // These two are by the state of each phase on level 1.
  std::map<std::string, std::vector<Summands>> summands_;  ///< Of the reward of each question.
  std::map<std::string, const Request*> endless_laws_;
  const CounterChain counter_ = found();
  StateEvaluator arguments_{batch_, counter_.explored};

  std::vector<Mark> marks_;
  std::vector<std::vector<Mark>> phase_marks_;
  // These three are by the states of the explored chain.
  std::vector<Vertex> in_core_;
  std::vector<Vertex> open_core_;
  std::map<Vertex, std::pair<std::size_t, Vertex>> open_phases_;  ///< Each with its tail and its phase.
  std::vector<std::pair<const Request*, SplitReward>> rewards_;
};

}  // namespace

Table<ValueOrLaw> solve_on_one_counter(const EndlessBatch& asked) {
  return CounterSolver(asked).run();
}

}  // namespace mkc
