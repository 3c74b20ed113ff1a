// The core is explored like any chain, up to a first guess of where the tails begin. The rules are then run
// once for each phase, with the level as a symbol. Where a comparison has not settled on level 1, the tail
// begins later; where a step or a remainder does not fit, the levels get longer. This repeats until nothing
// changes.

#include "compiler/endless/counter_chain.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "runtime/algebra/one_variable.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

class TailFinder {
 public:
  TailFinder(const Program& program, const Stride& stride, Horizon horizon, const Explore& explore,
             SymbolicRun::Query query, const PhaseObserver& observe)
      : program_(program),
        stride_(shortest(stride)),
        cycle_(stride[0].second),
        horizon_(std::move(horizon)),
        starts_(horizon_.starts),
        explore_(explore),
        observe_(observe),
        run_(program, std::move(query)) {
    for (const Value& start : starts_) keep_in_core(start);
    if (!has_changed_) next_first_ = {1, 1};
    for (const Bound& bound : horizon_.bounds) {
      begin_at(0, bound.high + 1);
      begin_at(1, 1 - bound.low);
    }
    first_ = next_first_;
  }

  CounterChain find() {
    constexpr int kMostRounds = 100;
    for (int round = 0; round < kMostRounds; ++round) {
      for (Draft& draft : drafts_) draft = {};
      has_changed_ = false;
      horizon_.starts = starts_;
      horizon_.bounds = {
          {stride_[0].first, 1 - first_[1] - depth_ * length_, first_[0] + depth_ * length_ - 1}};
      for (bool has_all = false; !has_all && !has_changed_;) has_all = look();
      if (!has_changed_) return assembled();
    }
    throw Irregular(program_.origin, "the level from which the rules repeat kept rising");
  }

 private:
  /// A move out of a phase, as it is on level 1.
  struct Step {
    Value to;
    bool is_jump;
    RationalFunction weight;
    Range range;
  };
  struct Draft {
    StateStore phases;
    std::vector<std::vector<Step>> steps;
  };
  struct Place {
    std::size_t side;
    std::int64_t position;  ///< The counter, or on the lower side its negative.
    std::int64_t level;
  };

  Stride step_of(std::size_t side) const {
    return scaled(stride_, (side == 0 ? length_ : -length_) / stride_[0].second);
  }

  /// Absent if it has no counter.
  std::optional<std::int64_t> counter_of(const Value& state) const {
    constexpr std::int64_t kLargest = std::int64_t{1} << 60U;
    const Value* part = part_at(state, stride_[0].first);
    if (part == nullptr || !part->is_integer()) return {};
    if (part->number().abs() > kLargest)
      throw Irregular(program_.origin, "the counter takes a value above 2^60");
    return *part->small();
  }

  /// Absent for a state of the core.
  std::optional<Place> place_of(const Value& state) const {
    const std::optional<std::int64_t> counter = counter_of(state);
    for (std::size_t side = 0; counter && side < 2; ++side) {
      const std::int64_t position = side == 0 ? *counter : -*counter;
      if (position >= first_[side]) return Place{side, position, 1 + (position - first_[side]) / length_};
    }
    return {};
  }

  void begin_at(std::size_t side, std::int64_t position) {
    has_changed_ |= position > next_first_[side];
    next_first_[side] = std::max(next_first_[side], position);
  }

  void keep_in_core(const Value& state) {
    if (const std::optional<std::int64_t> counter = counter_of(state)) {
      begin_at(0, *counter + 1);
      begin_at(1, 1 - *counter);
    }
  }

  Vertex phase_of(const Value& state, const Place& place) {
    constexpr Vertex kMostPhases = 5'000;
    const Vertex phase = drafts_[place.side].phases.add(
        shifted(state, step_of(place.side), Value(1 - place.level), run_.arithmetic()));
    if (phase >= kMostPhases)
      throw Irregular(program_.origin, fmt::format("a level has over {} states", grouped(kMostPhases)));
    return phase;
  }

  /// Explores, and follows the phases that this finds. False if some of those were not explored.
  bool look() {
    explored_ = explore_(horizon_);
    places_.clear();
    for (Vertex vertex = 0; vertex < explored_.size(); ++vertex) {
      const Value state = explored_.states.value(vertex);
      if (const std::optional<Place> place = places_.emplace_back(place_of(state))) phase_of(state, *place);
    }
    for (std::size_t side = 0; side < 2; ++side) follow_phases(side);
    for (std::size_t side = 0; side < 2 && !has_changed_; ++side) {
      if (drafts_[side].phases.size() > 0 && !leads_farther(side)) begin_at(side, first_[side] + length_);
    }
    const bool has_new_length = next_length_ != length_;
    for (Vertex from = 0; from < explored_.size() && !has_new_length; ++from) {
      for (const Vertex to : explored_.transitions.successors(from)) {
        if (!places_[from] && places_[to] && places_[to]->level > 1)
          begin_at(places_[to]->side, places_[to]->position - length_ + 1);
      }
    }
    first_ = next_first_;
    length_ = next_length_;
    const std::size_t before = horizon_.starts.size();
    for (const Draft& draft : drafts_) {
      for (Vertex phase = 0; phase < draft.phases.size(); ++phase) {
        if (Value state = draft.phases.value(phase); explored_.states.find(state) == kNoVertex)
          horizon_.starts.push_back(std::move(state));
      }
    }
    const bool has_all = horizon_.starts.size() == before;
    if (!has_all && !has_changed_ && depth_ < kDeepest) look_deeper();
    return has_all;
  }

  /// A side on which no step does is finite, and so belongs to the core.
  bool leads_farther(std::size_t side) const {
    for (const std::vector<Step>& steps : drafts_[side].steps) {
      for (const Step& step : steps) {
        const std::optional<Place> to = place_of(step.to);
        if (!step.is_jump && to && to->side == side && to->level > 1) return true;
      }
    }
    return false;
  }

  /// A phase that level 1 lacks may be reached from higher up, only on later levels, or only on every other
  /// one. A state that cannot be reached need not obey the rules, so it is explored only as the last resort.
  void look_deeper() {
    depth_ *= 2;
    has_changed_ = true;
    for (std::size_t side = 0; side < 2 && depth_ > 2; ++side) {
      if (drafts_[side].phases.size() > 0) begin_at(side, first_[side] + length_);
    }
    if (2 * depth_ == kDeepest) lengthen(period_ = std::lcm(period_, std::abs(cycle_)));
    first_ = next_first_;
    length_ = next_length_;
  }

  void follow_phases(std::size_t side) {
    Draft& draft = drafts_[side];
    // Once something has to change, new phases may be an illusion.
    for (Vertex known = draft.phases.size();
         draft.steps.size() < (has_changed_ ? known : draft.phases.size());) {
      const Value first = draft.phases.value(static_cast<Vertex>(draft.steps.size()));
      const std::int64_t position = place_of(first)->position;
      draft.steps.emplace_back();
      try {
        draft.steps.back() = steps_of(first, side);
      } catch (const LargeLevel::LongerPeriod& longer) {
        period_ = std::lcm(period_, length_ * longer.factor);
        lengthen(period_);
      } catch (const Irregular&) {
        // The states on this side may end a little farther on.
        constexpr std::int64_t kGrace = 64;
        if (run_.least_level() == 1 && std::exchange(has_had_grace_[side], true) && !has_changed_) throw;
        if (run_.least_level() == 1) begin_at(side, first_[side] + kGrace);
      }
      constexpr std::int64_t kMostLevels = 10'000'000;
      const std::int64_t level = run_.take_least_level();
      if (level > kMostLevels && (side == 0) == (cycle_ > 0))
        throw Irregular(program_.origin, fmt::format("the rules or the question still change after {} levels",
                                                     grouped(kMostLevels)));
      if (level > 1) begin_at(side, position + (level - 2) * length_ + 1);
      if (!has_changed_) known = draft.phases.size();
    }
  }

  void lengthen(std::int64_t least) {
    constexpr std::int64_t kLongestLevel = 5'000;
    next_length_ = (std::max(least, next_length_) + period_ - 1) / period_ * period_;
    has_changed_ = true;
    if (next_length_ > kLongestLevel)
      throw Irregular(program_.origin,
                      fmt::format("a step or a period is longer than {}", grouped(kLongestLevel)));
  }

  std::vector<Step> steps_of(const Value& first, std::size_t side) {
    const Value state = run_.on_every_level(first, step_of(side));
    std::optional<std::size_t> stop;
    for (std::size_t i = 0; i < horizon_.stops.size() && !stop; ++i) {
      horizon_.prepare();
      if (run_.holds(*horizon_.stops[i], state)) stop = i;
    }
    if (observe_) observe_(run_, first, state, stop);
    const bool is_discrete = program_.time == Time::Discrete;
    std::vector<Step> steps;
    if (stop && is_discrete) steps.push_back({first, false, 1, program_.origin});
    if (stop) return steps;
    RationalFunction total;
    for (const SymbolicRun::Move& move : run_.moves(state)) {
      const Value to = run_.on_level(move.to, 1, move.range);
      const Value next = run_.on_level(move.to, 2, move.range);
      const bool is_jump = compare(to, next) == 0;
      if (to.find_non_state() != nullptr || (!is_jump && stride_between(to, next) != step_of(side)))
        throw Irregular(move.range, "this move is neither a bounded step nor a jump to a fixed level");
      steps.push_back({to, is_jump, move.weight, move.range});
      total = total + move.weight;
      if (is_jump) {
        keep_in_core(to);
        continue;
      }
      const std::int64_t from = place_of(first)->position;
      const std::int64_t position = side == 0 ? *counter_of(to) : -*counter_of(to);
      if (position < first_[side] - length_ || position >= first_[side] + 2 * length_) {
        lengthen(std::abs(position - from));
      } else {
        // Level 0 must not lie in the other tail.
        if (position < first_[side]) keep_in_core(to);
        phase_of(to, {side, position, level_at(side, position)});
      }
    }
    // The explorer names the state whose sum is wrong, or whose weight is negative, once it comes to one.
    const auto is_negative = [&](const Step& step) {
      const RationalFunction last = leading_weight(step.weight);
      return last.is_number() && last.coefficient().sign() < 0;
    };
    if ((is_discrete && total != 1) || std::ranges::any_of(steps, is_negative))
      begin_at(side, place_of(first)->position + 1);
    return steps;
  }

  /// From 0 to 2.
  std::int64_t level_at(std::size_t side, std::int64_t position) const {
    return (position - first_[side] + length_) / length_;
  }

  RationalFunction leading_weight(const RationalFunction& weight) const {
    const FieldPointer& field = program_.parameters.field;
    return weight.with_factors([&](const Polynomial& factor) {
      return coefficients_of(factor, last_of(run_.field()), field).back();
    });
  }

  /// The symbolic run and the explorer must agree on level 1.
  void test_row(Vertex from, const std::vector<Step>& steps) {
    std::map<Vertex, RationalFunction> row;
    for (const Step& step : steps) {
      RationalFunction& weight = row[explored_.states.find(step.to)];
      weight = weight + run_.on_level(step.weight, 1);
    }
    explored_.transitions.for_each_edge(
        from, [&](Vertex to, const RationalFunction& weight) { row[to] = row[to] - weight; });
    // The loop of a state in which the walk stops means nothing.
    if (steps.empty()) row.erase(from);
    ensure(std::ranges::all_of(row, [](const auto& entry) { return entry.second.is_zero(); }),
           "the rules do on level 1 what they do on every level");
  }

  void add_tail(std::size_t side, const std::vector<Vertex>& in_core, CounterChain& result) {
    Draft& draft = drafts_[side];
    CounterChain::Side& own = result.sides.emplace_back(CounterChain::Side{step_of(side)});
    Tail& tail = result.chain.tails.emplace_back(Tail{.phases = draft.phases.size()});
    tail.below.assign(tail.phases, kNoVertex);
    for (Vertex phase = 0; phase < tail.phases; ++phase) {
      test_row(own.phases.emplace_back(explored_.states.find(draft.phases.value(phase))), draft.steps[phase]);
      std::map<Vertex, RationalFunction> weights;
      for (const Step& step : draft.steps[phase]) {
        RationalFunction& weight = weights[2 * explored_.states.find(step.to) + (step.is_jump ? 1 : 0)];
        weight = weight + step.weight;
        if (!mentions(step.weight, last_of(run_.field()))) continue;
        if (step.is_jump)
          throw Irregular(step.range, "the weight of this jump keeps changing with the counter");
        if (tail.phases > 1)
          throw Irregular(step.range,
                          "this weight keeps changing with the counter, and a level has several states");
        result.leading_weights.push_back(leading_weight(step.weight));
      }
      for (auto& [key, weight] : weights) {
        if (weight.is_zero()) continue;
        if (!mentions(weight, last_of(run_.field()))) weight = moved(weight, program_.parameters.field);
        if (key % 2 == 1) {
          tail.jumps.push_back({phase, in_core[key / 2], weight});
          continue;
        }
        const Value to = explored_.states.value(key / 2);
        const std::int64_t position = side == 0 ? *counter_of(to) : -*counter_of(to);
        const std::int64_t level = level_at(side, position);
        const Vertex target = phase_of(to, {side, position, level});
        tail.moves.push_back({phase, target, static_cast<std::int8_t>(level - 1), weight});
        if (level == 0) tail.below[target] = in_core[key / 2];
      }
    }
  }

  CounterChain assembled() {
    CounterChain result{
        .chain = {program_.parameters.field, program_.time, WeightedGraph(explored_.transitions.weights())}};
    std::vector<Vertex> in_core(explored_.size(), kNoVertex);
    for (Vertex vertex = 0; vertex < explored_.size(); ++vertex) {
      if (places_[vertex]) continue;
      in_core[vertex] = static_cast<Vertex>(result.core.size());
      result.core.push_back(vertex);
    }
    std::array<std::size_t, 2> tail_of{};
    for (std::size_t side = 0; side < 2; ++side) {
      tail_of[side] = result.sides.size();
      if (drafts_[side].phases.size() > 0) add_tail(side, in_core, result);
    }
    std::vector<WeightedGraph::Edge> edges;
    for (const Vertex from : result.core) {
      edges.clear();
      for (const auto [to, weight] : explored_.transitions.edges(from)) {
        if (!places_[to]) {
          edges.push_back({in_core[to], weight});
          continue;
        }
        result.chain.tails[tail_of[places_[to]->side]].entries.push_back(
            {phase_of(explored_.states.value(to), *places_[to]), in_core[from],
             explored_.transitions.weights()[weight]});
      }
      result.chain.core.add_vertex(edges);
    }
    result.explored = std::move(explored_);
    return result;
  }

  const Program& program_;
  const Stride stride_;
  const std::int64_t cycle_;  ///< What the cycle that has no end adds to the counter.
  Horizon horizon_;
  const std::vector<Value> starts_;
  const Explore& explore_;
  const PhaseObserver& observe_;
  LargeLevel run_;

  // The position at which each side begins, and the length of a level. The next round has the others.
  static constexpr std::int64_t kAnywhere = INT64_MIN / 4;
  std::array<std::int64_t, 2> first_{kAnywhere, kAnywhere};
  std::array<std::int64_t, 2> next_first_ = first_;
  std::int64_t period_ = stride_[0].second;  ///< It divides the length.
  std::int64_t length_ = period_;
  std::int64_t next_length_ = length_;
  static constexpr std::int64_t kDeepest = 16;
  std::int64_t depth_ = 1;  ///< How many levels are explored.
  bool has_changed_ = false;
  std::array<bool, 2> has_had_grace_{};

  Chain explored_;
  std::vector<std::optional<Place>> places_;  ///< Of its states.
  std::array<Draft, 2> drafts_;
};

}  // namespace

CounterChain counter_chain(const Program& program, const Stride& stride, Horizon horizon,
                           const Explore& explore, SymbolicRun::Query query, const PhaseObserver& observe) {
  return TailFinder(program, stride, std::move(horizon), explore, std::move(query), observe).find();
}

}  // namespace mkc
