#pragma once

#include "runtime/algebra/one_variable.h"
#include "runtime/endless/questions.h"
#include "runtime/markov/hitting.h"
#include "runtime/markov/region.h"
#include "tests/unit/rate_graphs.h"

namespace mkc {

/// An endless chain under construction. It starts in the state 0.
struct TailedWalk : InXAndY {
  struct Arc {
    Vertex from;
    Vertex to;
    RationalFunction weight;
  };

  /// The states from 0 stand for the phases on level 0, and move as those do, but not down.
  void add_queue(Vertex phases, std::vector<Tail::Move> moves) {
    Tail tail{phases, std::move(moves)};
    for (Vertex phase = 0; phase < phases; ++phase) tail.below.push_back(phase);
    for (const Tail::Move& move : tail.moves) {
      if (move.step == 0) arcs.push_back({move.from, move.to, move.weight});
      if (move.step > 0) tail.entries.push_back({move.to, move.from, move.weight});
    }
    states = std::max(states, phases);
    tails.push_back(std::move(tail));
  }
  void add_line(const RationalFunction& entry, const RationalFunction& up, const RationalFunction& down) {
    Tail tail{1, {}, {{0, 0, entry}}, {}, {0}};
    if (!up.is_zero()) tail.moves.push_back({0, 0, 1, up});
    if (!down.is_zero()) tail.moves.push_back({0, 0, -1, down});
    tails.push_back(std::move(tail));
  }
  /// The start enters level 1 at the rate 1, and the walk stops below that.
  void add_descent(const RationalFunction& up, const RationalFunction& down) {
    add_line(1, up, down);
    tails.back().below = {1};
    states = 2;
    marks = {Mark::Open, Mark::Goal};
    phase_marks = {{Mark::Open}};
  }

  EndlessReward reward(const RationalFunction& at_start, const RationalFunction& in_tails) const {
    EndlessReward result{{{0, at_start}}};
    for (const Tail& tail : tails) result.tails.emplace_back(tail.phases, in_tails);
    return result;
  }
  EndlessProblem problem() {
    chain = {field, time, {}, tails};
    std::vector<Edges> rows(states);
    for (const Arc& arc : arcs) rows[arc.from].push_back({arc.to, chain.core.weights().intern(arc.weight)});
    for (Edges& row : rows) chain.core.add_vertex(row);
    return {chain, marks, phase_marks, 0, {bits}, domain, budget};
  }
  Ball mean(const EndlessReward& of) { return rounded_long_run(problem(), {&of, 1})[0]; }
  Ball mean(const RationalFunction& at_start, const RationalFunction& in_tails) {
    return mean(reward(at_start, in_tails));
  }
  FloatOrInfinite answer(const EndlessQuestion& question) { return rounded_answer(problem(), question); }
  Ball value(const EndlessQuestion& question) { return answer(question).ball.value(); }

  RationalFunction n = last_variable(wider(field));
  Time time = Time::Continuous;
  double bits = 40;
  Vertex states = 1;
  std::vector<Arc> arcs;
  std::vector<Tail> tails;
  std::vector<Mark> marks;
  std::vector<std::vector<Mark>> phase_marks;
  EndlessChain chain;
  Domain domain;
};

/// The same walk on so many levels, solved exactly. One that goes higher stops, or else stays.
class CutWalk {
 public:
  CutWalk(TailedWalk& walk, Vertex levels, const Rational& leak)
      : walk_(walk), levels_(levels), marks_(walk.marks) {
    const bool stops = !walk.marks.empty();
    marks_.resize(walk.states, Mark::Open);
    marks_.push_back(Mark::Barred);
    rows_.resize(walk.states + 1);
    for (const TailedWalk::Arc& arc : walk.arcs) link(arc.from, arc.to, arc.weight);
    for (std::size_t t = 0; t < walk.tails.size(); ++t) {
      const Tail& tail = walk.tails[t];
      const auto first = static_cast<Vertex>(rows_.size());
      const auto state = [&](Vertex level, Vertex phase) {
        return level == 0       ? tail.below[phase]
               : level > levels ? walk.states
                                : Vertex{first + (level - 1) * tail.phases + phase};
      };
      rows_.resize(first + levels * tail.phases);
      for (const Tail::Link& entry : tail.entries) link(entry.state, state(1, entry.phase), entry.weight);
      for (Vertex level = 1; level <= levels; ++level) {
        for (Vertex phase = 0; phase < tail.phases; ++phase)
          marks_.push_back(stops ? walk.phase_marks[t][phase] : Mark::Open);
        for (const Tail::Link& jump : tail.jumps) link(state(level, jump.phase), jump.state, jump.weight);
        for (const Tail::Move& move : tail.moves) {
          const Vertex to = std::min(level + move.step, levels + (stops ? 1 : 0));
          link(state(level, move.from), state(to, move.to), at(move.weight, level));
        }
      }
    }
    for (Vertex from = 0; from < rows_.size(); ++from) {
      if (!leak.is_zero()) link(from, walk.states, leak);
      if (marks_[from] != Mark::Open) rows_[from].clear();
      graph_.add_vertex(rows_[from]);
    }
    components_ = Components(graph_);
  }

  Rational reach() { return value({{}, goals()}); }
  std::int64_t levels() const { return levels_; }
  /// It grows with the levels if the walk may miss the Goal.
  Rational penalty() { return (1 - reach()) * levels(); }
  Rational total(const EndlessReward& reward) { return value({spelled(reward)}); }
  /// In continuous time.
  Rational moment(std::uint64_t order) {
    std::vector<Mark> marks = marks_;
    marks[walk_.states] = Mark::Goal;
    Total<RationalFunction> total{{}, order};
    for (Vertex state = 0; state < graph_.size(); ++state) total.reward.emplace_back(state, 1);
    return totals_until<RationalFunction>(problem(marks), prospects(graph_, marks), {total})[0][0]
        .coefficient();
  }
  Rational long_run(const EndlessReward& reward) {
    const Masses values = dense(spelled(reward), graph_.size());
    Payoff<RationalFunction> payoff;
    for (const std::uint32_t own : components_.closed()) {
      const std::span<const Vertex> members = components_.members(own);
      const Masses masses = members.size() == 1 ? Masses{1}
                                                : normalised(stationary_masses<RationalFunction>(
                                                      graph_.restricted_to(members), {}, walk_.budget));
      RationalFunction mean;
      for (std::size_t i = 0; i < members.size(); ++i) mean = mean + masses[i] * values[members[i]];
      for (const Vertex state : members) payoff.final.emplace_back(state, mean);
    }
    return value(payoff);
  }

 private:
  void link(Vertex from, Vertex to, const RationalFunction& weight) {
    rows_[from].push_back({to, graph_.weights().intern(weight)});
  }
  Rational at(const RationalFunction& polynomial, std::int64_t level) const {
    if (polynomial.is_number()) return polynomial.coefficient();
    Rational value;
    const Univariate terms = coefficients_of(polynomial, wider(walk_.field));
    for (std::size_t i = terms.size(); i-- > 0;) value = value * level + terms[i].coefficient();
    return value;
  }
  Sparse<RationalFunction> goals() const {
    Sparse<RationalFunction> found;
    for (Vertex state = 0; state < marks_.size(); ++state) {
      if (marks_[state] == Mark::Goal) found.emplace_back(state, 1);
    }
    return found;
  }
  Sparse<RationalFunction> spelled(const EndlessReward& reward) const {
    Sparse<RationalFunction> values = reward.core;
    Vertex state = walk_.states;
    for (const Masses& tail : reward.tails) {
      for (Vertex level = 1; level <= levels_; ++level) {
        for (const RationalFunction& polynomial : tail) values.emplace_back(++state, at(polynomial, level));
      }
    }
    std::erase_if(values, [&](const auto& entry) {
      return entry.second.is_zero() || marks_[entry.first] != Mark::Open;
    });
    return values;
  }
  Problem problem(std::span<const Mark> marks) {
    return {graph_, Time::Continuous, marks, {&start_, 1}, {}, walk_.budget};
  }
  Rational value(const Payoff<RationalFunction>& payoff) {
    const Problem own = problem(marks_);
    Region<RationalFunction> region(
        own, [&](Vertex state) { return !components_.is_closed(components_.of(state)); });
    return region.values({&payoff, 1}, own.starts)[0][0].coefficient();
  }

  TailedWalk& walk_;
  Vertex levels_;
  Vertex start_ = 0;
  std::vector<Mark> marks_;
  std::vector<Edges> rows_;
  WeightedGraph graph_;
  Components components_;
};

}  // namespace mkc
