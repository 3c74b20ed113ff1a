// The part of the BatchSolver for the questions on time: at one time, at all times, and in the end.

#include <fmt/format.h>

#include <algorithm>

#include "compiler/analysis/time_formula.h"
#include "compiler/query/batch_solver.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"
#include "runtime/markov/survival.h"
#include "runtime/markov/transient.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// A mean changes no faster than this in continuous time, and its integral no faster than its reward.
Ball greatest_speed(const WeightedGraph& chain, const Snapshot<Ball>& snapshot) {
  Ball size;
  for (const auto& [state, value] : snapshot.reward) size = max(size, value.abs().upper());
  if (snapshot.is_cumulative) return size;
  Ball rate;
  for (const long double outflow : outflows(chain)) rate = max(rate, Ball::around(outflow));
  return Ball(4) * rate * size;
}

/// 1 or -1 if all of `values` have that sign, or else 0.
int shared_sign(std::span<const AnswerValue> values, ChainInstance& instance) {
  int shared = 0;
  for (const AnswerValue& value : values) {
    const int sign = value.ball ? value.ball->sign() : instance.sign_of(value.value);
    if (sign == 0 || std::exchange(shared, sign) == -sign) return 0;
  }
  return shared;
}

}  // namespace

template <class Number>
Table<ValueOrLaw> BatchSolver<Number>::at_times() {
  const std::vector<Vertex> reached =
      states_where([&](Vertex state) { return arguments_.is_reached(state); });
  const Columns columns = columns_in(first_.goal ? states_marked(Mark::Goal) : reached);
  std::vector<std::size_t> stepped;
  std::vector<std::size_t> closed;
  std::vector<Sparse<Number>> rewards;
  const auto request_of = [&](std::size_t column) -> const Request& {
    return *batch_.questions[columns.uses[column].question];
  };
  for (std::size_t column = 0; column < columns.rewards.size(); ++column) {
    const Rational* time = request_of(column).amount.number();
    const bool has_steps =
        !kIsExact<Number> || (time != nullptr && (chain_.time == Time::Discrete || time->is_zero()));
    (has_steps ? stepped : closed).push_back(column);
    if (has_steps) rewards.push_back(columns.rewards[column]);
  }
  const auto solve = [&](std::span<const Sparse<Number>> own, std::span<const std::size_t> chosen) {
    std::vector<Snapshot<Number>> snapshots;
    std::vector<Ball> doubts;
    for (std::size_t j = 0; j < own.size(); ++j) {
      const Request& request = request_of(stepped[chosen[j]]);
      const Rational* exact = request.amount.number();
      const Ball time =
          exact != nullptr ? Ball() : request.amount.as_ball(batch_.solver.precision.working_bits());
      snapshots.push_back({exact != nullptr ? *exact : time.to_rational().abs(), own[j],
                           request.question == Question::During});
      doubts.push_back(time.radius());
    }
    Table<Number> table = means_at(problem(), snapshots);
    if constexpr (!kIsExact<Number>) {
      for (std::size_t j = 0; j < own.size(); ++j) {
        if (doubts[j].is_zero()) continue;
        const Ball error = doubts[j] * greatest_speed(graph(), snapshots[j]);
        for (std::vector<Ball>& row : table) row[j] = row[j].widened(error);
      }
    }
    return table;
  };
  // A sum over time is no mean, so it has no complement.
  const bool has_sum = std::ranges::count(batch_.questions, Question::During, &Request::question) > 0;
  Table<AnswerValue> table(starts_.size(), std::vector<AnswerValue>(columns.rewards.size()));
  const auto fill = [&](Table<AnswerValue> found, const std::vector<std::size_t>& chosen) {
    for (std::size_t i = 0; i < table.size(); ++i) {
      for (std::size_t j = 0; j < chosen.size(); ++j) table[i][chosen[j]] = std::move(found[i][j]);
    }
  };
  if (!stepped.empty())
    fill(answers_of(means_by(solve, rewards, has_sum ? std::span<const Vertex>() : reached)), stepped);
  if (!closed.empty()) fill(in_closed_form(columns, closed), closed);
  return gathered(std::move(table), columns);
}

template <class Number>
Table<AnswerValue> BatchSolver<Number>::in_closed_form(const Columns& columns,
                                                       std::span<const std::size_t> chosen) {
  Table<AnswerValue> table(starts_.size());
  if constexpr (kIsExact<Number>) {
    std::vector<Snapshot<RationalFunction>> snapshots;
    std::vector<ClosedForm> times;
    for (const std::size_t column : chosen) {
      const Request& request = *batch_.questions[columns.uses[column].question];
      if (request.amount.ball)
        fail("needs-float", request.range, "this time is known only as a float, so it has no exact answer",
             "--float takes it; give the time as a number");
      if (constexpr std::size_t kFewStates = 4; batch_.solver.is_brief &&
                                                !has_parameter(request.amount.value) &&
                                                states_marked(Mark::Open).size() > kFewStates)
        fail("needs-float", request.range,
             "this would be a long closed form, so it is better found with --float");
      snapshots.push_back({0, columns.rewards[column], request.question == Question::During});
      times.push_back(request.amount.value);
    }
    const auto find_cover = [&] {
      const bool may_cover =
          batch_.solver.route == Route::Auto && !conditioned_ && instance_.is_whole(chain_);
      return may_cover ? acyclic_cover(instance_.analysis(), marks_) : std::nullopt;
    };
    const Table<ClosedForm> forms = batch_.timings(
        "solve", [&] { return formulas_in_time(problem(), snapshots, times, field(), find_cover); });
    for (std::size_t i = 0; i < table.size(); ++i) {
      for (const ClosedForm& form : forms[i]) table[i].push_back({instance_.simplified(form)});
    }
  }
  return table;
}

// With x = 1/d, the discounted sum is x times the transform. The chance to arrive at the time t is the growth
// of the chance to have arrived.
template <class Number>
Table<ValueOrLaw> BatchSolver<Number>::transforms() {
  const bool is_discrete = chain_.time == Time::Discrete;
  const auto killing_point = [&](const Request* request) -> std::optional<Rational> {
    const Rational* number = request->amount.number();
    if (number == nullptr || number->sign() <= 0 || (is_discrete && *number >= 1)) return {};
    return is_discrete ? 1 / *number : *number;
  };
  if (!kIsExact<Number> && !std::ranges::all_of(batch_.questions, [&](const Request* own) {
        return killing_point(own).has_value();
      }))
    return exactly();
  const Columns columns = columns_in(states_marked(first_.goal ? Mark::Goal : Mark::Open));
  Table<AnswerValue> table(starts_.size());
  for (std::size_t column = 0; column < columns.rewards.size(); ++column) {
    const std::optional<Rational> x = killing_point(batch_.questions[columns.uses[column].question]);
    std::vector<AnswerValue> values;
    if (x) {
      const Number factor =
          batch_.solver.precision.number<Number>(first_.goal   ? *x - stationary_eigenvalue(chain_.time)
                                                 : is_discrete ? *x
                                                               : Rational(1));
      for (const std::vector<Number>& row : batch_.timings("solve", [&] {
             return transforms_at<Number>(problem(), {&columns.rewards[column], 1}, *x);
           }))
        values.push_back(AnswerValue::of(row[0] * factor));
    } else {
      values = transform_by_formula(columns, column);
    }
    for (std::size_t i = 0; i < table.size(); ++i) table[i].push_back(std::move(values[i]));
  }
  Table<ValueOrLaw> outcomes = gathered(std::move(table), columns);
  for (std::size_t j = 0; j < batch_.questions.size(); ++j) {
    const ClosedForm& point = batch_.questions[j]->amount.value;
    if (!has_parameter(point) || instance_.sign_of(is_discrete ? 1 - point * point : point) != 0) continue;
    const std::string name = excerpt(instance_.text_of(point));
    for (std::vector<ValueOrLaw>& row : outcomes) {
      row[j].note =
          is_discrete
              ? fmt::format("the formula holds where the sum converges, as it does for -1 < {} < 1", name)
              : fmt::format("the formula holds where the integral converges, as it does for {} > 0", name);
    }
  }
  return outcomes;
}

template <class Number>
std::vector<AnswerValue> BatchSolver<Number>::transform_by_formula(const Columns& columns,
                                                                   std::size_t column) {
  std::vector<AnswerValue> values;
  if constexpr (kIsExact<Number>) {
    const Request& request = *batch_.questions[columns.uses[column].question];
    const FieldPointer& wide = wider(field());
    const RationalFunction x = last_variable(wide);
    const bool is_discrete = chain_.time == Time::Discrete;
    const RationalFunction factor = first_.goal   ? x - stationary_eigenvalue(chain_.time)
                                    : is_discrete ? x
                                                  : 1;
    const FormulaAllowance allowance(batch_.budget);
    const auto transform_of = [&](const Sparse<RationalFunction>& reward) {
      return batch_.timings("solve", [&] {
        return transforms_at<RationalFunction>(problem(), {&reward, 1}, x);
      });
    };
    // The point may be a float, so it is put in last.
    const ClosedForm point = request.amount.ball ? ClosedForm() : request.amount.value.in(field());
    if (request.amount.ball)
      fail("wrong-kind", request.range, "the first argument must be exact, but it was found in floats");
    const ClosedForm margin = is_discrete ? 1 - point * point : point;
    const bool is_formal = has_parameter(point) && instance_.sign_of(margin) >= 0;
    const bool is_safe = is_formal || instance_.sign_of(margin) > 0 || (first_.goal && margin.is_zero());
    std::vector<AnswerValue> earned;
    Sparse<RationalFunction> support;
    for (const auto& [state, value] : columns.rewards[column]) {
      if (!is_safe) earned.push_back(columns.uses[column].factor * AnswerValue{value});
      support.emplace_back(state, 1);
    }
    const Table<RationalFunction> bounds = is_safe ? Table<RationalFunction>() : transform_of(support);
    for (const std::vector<RationalFunction>& row : transform_of(columns.rewards[column])) {
      ClosedForm converges = 1;
      if (const std::optional<ClosedForm> pole =
              is_safe ? std::nullopt
                      : leading_pole_of(bounds[values.size()][0] * factor, chain_.time, wide)) {
        converges =
            instance_.decided(is_discrete ? closed::compare(*pole * closed::abs(point), 1, Kernel::kLess)
                                          : closed::compare(*pole, point, Kernel::kLess));
        if (!has_parameter(converges) && !converges.is_number()) converges = 0;
      }
      const int sign = converges == 1                                 ? 0
                       : is_discrete && instance_.sign_of(point) <= 0 ? 0
                                                                      : shared_sign(earned, instance_);
      if (converges != 1 && (sign == 0 || std::ranges::count(columns.uses, columns.uses[column].question,
                                                             &Columns::Use::question) > 1))
        throw NoValue(fmt::format("this {} does not converge absolutely", is_discrete ? "sum" : "integral"));
      const ClosedForm whole =
          is_discrete ? substituted(row[0] * factor, last_of(wide), 1 / x) : row[0] * factor;
      values.push_back(by_cases(
          converges, {converges.is_zero() ? 0 : instance_.simplified(closed::at(whole, point, wide))},
          AnswerValue::infinity(sign)));
    }
  }
  return values;
}

template <class Number>
Table<ValueOrLaw> BatchSolver<Number>::totals_for_ever() {
  const Components components(graph());
  const auto is_recurrent = [&](Vertex state) { return components.is_closed(components.of(state)); };
  const std::vector<Vertex> recurrent =
      states_where([&](Vertex state) { return arguments_.is_reached(state) && is_recurrent(state); });
  const Columns columns = columns_in(states_marked(Mark::Open));
  const std::vector<Mark> never_stopped = marks_;
  for (Vertex state = 0; state < marks_.size(); ++state)
    marks_[state] = is_recurrent(state) ? Mark::Goal : Mark::Open;
  std::vector<Total<Number>> wanted;
  for (const Sparse<Number>& reward : columns.rewards) wanted.push_back({reward});
  Table<ValueOrLaw> table = gathered(
      answers_of(batch_.timings(
          "solve",
          [&] { return totals_until<Number>(problem(), prospects(graph(), marks_), std::move(wanted)); })),
      columns);
  marks_ = never_stopped;

  for (std::size_t j = 0; j < batch_.questions.size(); ++j) {
    // Whether each start can reach a closed class that earns less than 0, or an unknown sign, or more than 0.
    const Reward reward = arguments_.reward(*batch_.questions[j], recurrent);
    std::vector<int> signs;
    for (const AnswerValue& value : reward.values)
      signs.push_back(!value.ball && value.value.is_zero() ? 2 : shared_sign({&value, 1}, instance_));
    std::array<std::vector<Prospect>, 3> reaches;
    for (const int sign : {-1, 0, 1}) {
      std::vector<Mark> marks(marks_.size(), Mark::Open);
      for (const auto& [state, place] : reward.states)
        marks[state] = signs[place] == sign ? Mark::Goal : Mark::Open;
      reaches[sign + 1] = prospects(graph(), marks);
    }
    for (std::size_t i = 0; i < table.size(); ++i) {
      const auto can_earn = [&](int sign) { return reaches[sign + 1][starts_[i]] != Prospect::Never; };
      if (can_earn(0) || (can_earn(-1) && can_earn(1))) {
        if constexpr (kIsExact<Number>) {
          table[i][j] = {{total_of_either_sign(columns, j, starts_[i])}};
        } else {
          return exactly();
        }
      } else if (can_earn(-1) || can_earn(1)) {
        table[i][j] = {{AnswerValue::infinity(can_earn(1) ? 1 : -1)}};
      }
    }
  }
  return table;
}

template <class Number>
AnswerValue BatchSolver<Number>::total_of_either_sign(const Columns& columns, std::size_t question,
                                                      Vertex start) {
  std::vector<ClosedForm> means;
  std::vector<ClosedForm> rests;
  bool oscillates = false;
  if constexpr (kIsExact<Number>) {
    for (std::size_t column = 0; column < columns.rewards.size(); ++column) {
      const auto& [own, level, factor] = columns.uses[column];
      if (own != question) continue;
      if (factor.ball) throw NoValue("a total of both signs over all time needs exact rewards");
      const LongTotal total = long_total(problem_from({&start, 1}), columns.rewards[column], field());
      means.push_back(factor.value * total.mean);
      rests.push_back(factor.value * total.rest / (conditioned_ ? chances_[start] : 1));
      oscillates |= total.oscillates;
    }
  }
  const ClosedForm mean = ClosedForm::sum(means).in(field());
  const auto is_signed = [&](unsigned order) { return instance_.decided(closed::compare(mean, 0, order)); };
  const ClosedForm rises = is_signed(Kernel::kGreater);
  const ClosedForm falls = is_signed(Kernel::kLess);
  if (rises == 1 || falls == 1) return AnswerValue::infinity(rises == 1 ? 1 : -1);
  if (oscillates)
    throw NoValue("this total has no limit, since it rises and falls with the period of the chain");
  return by_cases(rises, AnswerValue::infinity(),
                  by_cases(falls, AnswerValue::infinity(-1), {ClosedForm::sum(rests)}));
}

template Table<ValueOrLaw> BatchSolver<RationalFunction>::at_times();
template Table<ValueOrLaw> BatchSolver<Ball>::at_times();
template Table<ValueOrLaw> BatchSolver<RationalFunction>::transforms();
template Table<ValueOrLaw> BatchSolver<Ball>::transforms();
template Table<ValueOrLaw> BatchSolver<RationalFunction>::totals_for_ever();
template Table<ValueOrLaw> BatchSolver<Ball>::totals_for_ever();

}  // namespace mkc
