#include "compiler/query/batch.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/analysis/routes.h"
#include "compiler/chain/numbering.h"
#include "compiler/query/survey.h"

namespace mkc {
namespace {

/// A chance that is not identically 0 is positive on the whole domain.
int sign_of_chance(const RationalFunction& /*chance*/) {
  return 1;
}

/// The part of the chain that the questions can see, if it is worth building by itself.
std::optional<Chain> visible_part(const Batch& batch) {
  const Request& first = *batch.questions[0];
  Setting& setting = *first.context.setting;
  const bool has_last_step = first.is_timed() && setting.program().time == Time::Discrete;
  if (!batch.may_stop_early || !setting.can_stop_early() || (!first.goal && !has_last_step)) return {};
  std::uint64_t steps = has_last_step ? 0 : UINT64_MAX;
  for (const Request* request : batch.questions)
    steps = std::max<std::uint64_t>(steps, request->amount.to_int64().value_or(INT64_MAX));
  Oracle* oracle = batch.interpreter.arithmetic().oracle();
  const auto stops = [&] {
    const Interpreter::Consulting consulting(batch.interpreter, oracle);
    return mark_of(first, batch.interpreter) != Mark::Open;
  };
  Horizon horizon(stops, steps);
  return setting.explore_to(horizon);
}

class Solver {
 public:
  Solver(const Batch& batch, const Chain& chain)
      : batch_(batch),
        first_(*batch.questions[0]),
        setting_(*first_.context.setting),
        chain_(chain),
        survey_(batch, chain) {}

  Table<Outcome> run() {
    if (first_.is_long_run()) return long_run();
    for (const Vertex start : batch_.starts) starts_.push_back(start_for(start));
    marks_ = survey_.marks(first_, starts_);
    Table<Outcome> outcomes;
    for (std::vector<Estimate>& row : first_.question == Question::Reach  ? reach()
                                      : first_.question == Question::Jump ? jumps()
                                      : first_.is_timed()                 ? at_times()
                                                                          : totals()) {
      std::vector<Outcome>& own = outcomes.emplace_back();
      for (Estimate& estimate : row) own.push_back({{std::move(estimate)}});
    }
    return outcomes;
  }

 private:
  Vertex start_for(Vertex given) const {
    const Vertex start = given != kNoVertex ? given : setting_.start(chain_);
    if (start != kNoVertex) return start;
    const Value example = setting_.state(chain_, 0);
    const bool is_text = example.named_state() != nullptr;
    const bool is_fixed = setting_.program().is_matrix() || setting_.program().is_presented();
    fail("no-start", first_.range,
         fmt::format("`{}` needs a start{}, and this chain has none{}", describe(first_.question).name,
                     first_.is_long_run() ? ", since there are several closed classes" : "",
                     setting_.program().is_presented() ? " among its states, which are K(S)" : ""),
         fmt::format("write `from({0}{1}{0}, ...)`{2}", is_text ? "\"" : "", shown(example),
                     is_fixed ? "" : ", or add a `start`"));
  }

  template <class Tabulate, class... Arguments>
  Table<Estimate> solved(const Tabulate& tabulate, const Arguments&... arguments) const {
    const Walk walk{chain_, marks_, starts_,
                    setting_.in_floats() ? std::optional(batch_.tolerance) : std::nullopt, batch_.budget};
    return batch_.timings("solve", [&] { return tabulate(walk, arguments...); });
  }

  std::vector<Vertex> states_where(const std::function<bool(Vertex)>& is_wanted) const {
    std::vector<Vertex> states;
    for (Vertex state = 0; state < chain_.size(); ++state) {
      if (is_wanted(state)) states.push_back(state);
    }
    return states;
  }

  /// The means from 𝟙, given those of the closed classes.
  std::vector<Estimate> mixed(std::span<const std::vector<Estimate>> of_class) const {
    std::vector<Estimate> chances;
    if (setting_.in_floats()) {
      const Rational error = elimination_error(setting_.analysis().semigroup().size());
      for (const WideFloat chance : class_chances<WideFloat>(setting_.analysis()))
        chances.push_back({chance.exactly(), chance.exactly() * error});
    } else {
      for (RationalFunction& chance : class_chances<RationalFunction>(setting_.analysis()))
        chances.push_back({std::move(chance)});
    }
    const Formulas& formulas = batch_.interpreter.arithmetic().formulas();
    std::vector<Estimate> means;
    for (std::size_t column = 0; column < of_class[0].size(); ++column) {
      std::vector<Estimate> terms;
      for (std::size_t c = 0; c < chances.size(); ++c) {
        if (of_class[c][column].value.is_zero() && of_class[c][column].is_exact()) continue;
        terms.push_back(combine(formulas, {Formulas::Operation::Product},
                                std::array{chances[c], of_class[c][column]}, sign_of_chance));
      }
      means.push_back(combine(formulas, {Formulas::Operation::Sum}, terms, sign_of_chance));
    }
    return means;
  }

  /// Finds `starts_` and `marks_`. Returns the row that is to be mixed from those of the classes, which come
  /// last.
  std::optional<std::size_t> plan_long_run() {
    std::optional<std::size_t> mixture;
    for (const Vertex start : batch_.starts) {
      if (!chain_.has_one_closed_class() && start == kNoVertex && setting_.analysis().is_presented())
        mixture = starts_.size();
      starts_.push_back(chain_.has_one_closed_class() || mixture == starts_.size()
                            ? chain_.classes[0].states[0]
                            : start_for(start));
    }
    for (std::size_t c = 0; mixture && c < chain_.classes.size(); ++c)
      starts_.push_back(chain_.classes[c].states[0]);
    marks_ = survey_.marks(first_, starts_);
    return mixture;
  }

  Table<Outcome> long_run() {
    const std::optional<std::size_t> mixture = plan_long_run();
    const std::vector<Vertex> states =
        states_where([&](Vertex state) { return marks_[state] == Mark::Open && chain_.is_recurrent(state); });
    std::vector<Reward> rewards;
    std::vector<std::optional<std::vector<std::string>>> labels;
    for (const Request* request : batch_.questions) {
      if (request->question != Question::Law) {
        labels.emplace_back();
        rewards.push_back(survey_.reward(*request, states));
        continue;
      }
      Survey::Levels levels = survey_.levels(*request, states);
      labels.emplace_back(std::move(levels.labels));
      std::ranges::move(levels.rewards, std::back_inserter(rewards));
    }
    Table<Estimate> table = solved(tabulate_long_run, rewards);
    if (mixture) table[*mixture] = mixed(std::span(table).subspan(batch_.starts.size()));
    Table<Outcome> outcomes(batch_.starts.size());
    for (std::size_t i = 0; i < outcomes.size(); ++i) {
      auto next = table[i].begin();
      for (const std::optional<std::vector<std::string>>& own : labels) {
        Outcome& outcome = outcomes[i].emplace_back();
        if (own) outcome.labels.emplace();
        for (std::size_t level = 0; level < (own ? own->size() : 1); ++level, ++next) {
          if (own && next->value.is_zero()) continue;
          outcome.values.push_back(std::move(*next));
          if (own) outcome.labels->push_back((*own)[level]);
        }
      }
    }
    return outcomes;
  }

  Table<Estimate> reach() const { return solved(tabulate_reach, prospects(chain_.transitions, marks_)); }

  Table<Estimate> totals() {
    const std::vector<Prospect> prospect = prospects(chain_.transitions, marks_);
    const std::vector<Vertex> states = states_where(
        [&](Vertex state) { return marks_[state] == Mark::Open && prospect[state] == Prospect::Surely; });
    std::vector<Reward> rewards;
    std::vector<std::uint64_t> moments;
    for (const Request* request : batch_.questions) {
      request->reward ? rewards.push_back(survey_.reward(*request, states))
                      : moments.push_back(*request->amount.to_int64());
    }
    Table<Estimate> table = solved(tabulate_totals, prospect, rewards, moments);
    for (std::vector<Estimate>& row : table) {
      std::vector<Estimate> ordered;
      std::array<std::size_t, 2> next{0, rewards.size()};
      for (const Request* request : batch_.questions)
        ordered.push_back(std::move(row[next[request->reward ? 0 : 1]++]));
      row = std::move(ordered);
    }
    return table;
  }

  Table<Estimate> jumps() {
    std::vector<bool> is_target(chain_.size());
    for (const Vertex start : starts_) {
      for (const Vertex to : chain_.transitions.successors(start)) is_target[to] = true;
      if (chain_.transitions.successors(start).empty()) is_target[start] = true;
    }
    const std::vector<Vertex> states = states_where([&](Vertex state) { return is_target[state]; });
    std::vector<Reward> rewards;
    for (const Request* request : batch_.questions) rewards.push_back(survey_.reward(*request, states));
    return solved(tabulate_jump, rewards);
  }

  Table<Estimate> at_times() {
    const std::vector<Vertex> states = states_where(
        [&](Vertex state) { return first_.goal ? marks_[state] == Mark::Goal : survey_.is_reached(state); });
    Reward arrived{{}, {Estimate{1}}};
    for (const Vertex state : states) arrived.states.emplace_back(state, 0);
    std::vector<Reward> rewards;
    std::vector<Rational> times;
    for (const Request* request : batch_.questions) {
      rewards.push_back(request->reward ? survey_.reward(*request, states) : arrived);
      rewards.back().is_summed = request->question == Question::During;
      times.push_back(request->amount);
    }
    return solved(tabulate_at, rewards, times);
  }

  const Batch& batch_;
  const Request& first_;
  Setting& setting_;
  const Chain& chain_;
  Survey survey_;
  std::vector<Vertex> starts_;
  std::vector<Mark> marks_;
};

}  // namespace

Table<Outcome> solve(const Batch& batch) {
  const std::optional<Chain> part = visible_part(batch);
  return Solver(batch, part ? *part : batch.questions[0]->context.setting->analysis().chain()).run();
}

}  // namespace mkc
