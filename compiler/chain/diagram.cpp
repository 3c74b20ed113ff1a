// The edges that are written out are filed by their source. Then each state gets its row in turn: those
// edges, the edges of the rules, and last its `rest`. A row may find new states.

#include "compiler/chain/diagram.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "compiler/chain/commands.h"
#include "compiler/chain/numbering.h"
#include "compiler/chain/rule_scouting.h"
#include "runtime/algebra/formula_printer.h"

namespace mkc {
namespace {

class DiagramExplorer {
 public:
  DiagramExplorer(const Program& program, Chain& chain, Budget& budget, Diagnostics& diagnostics)
      : program_(program),
        chain_(chain),
        budget_(budget),
        diagnostics_(diagnostics),
        states_(program, chain, budget),
        interpreter_(program.environment->interpreter),
        value_of_(program.environment->formulas, program.point),
        graph_(program.diagram()->probabilities),
        scouting_(program),
        scouts_(interpreter_, chain.states, budget, scouting_.job()) {}

  Moves moves() && {
    moves_.emplace();
    for (const TransitionRule& rule : program_.diagram()->rules) {
      for (const TransitionRule::Edge& edge : rule.edges)
        rule_numbers_.emplace(&edge, rule_numbers_.size() + 1);
    }
    moves_->weights = run(nullptr).weights();
    moves_->states = chain_.states.size();
    return std::move(*moves_);
  }

  WeightedGraph run(Horizon* horizon) {
    for (std::size_t i = 0; i < program_.diagram()->transitions.size() && !diagnostics_.is_full(); ++i) {
      try {
        file(program_.diagram()->transitions[i]);
      } catch (const InputError& failure) {
        diagnostics_.add(failure.diagnostic);
      }
    }
    if (diagnostics_.has_failed()) return {};
    // One fault in a rule shows at many states, so the first ends the search.
    const auto is_stopped = [&] {
      return program_.diagram()->rules.empty() ? diagnostics_.is_full() : diagnostics_.has_failed();
    };
    for (Vertex state = 0; state < chain_.states.size() && !is_stopped(); ++state) add_row(state, horizon);
    if (!diagnostics_.has_failed()) check_pattern();
    return std::move(graph_);
  }

 private:
  /// The row that is being made.
  struct Row {
    Vertex number;
    Value state;
    std::vector<WeightedGraph::Edge> edges;
    std::optional<Range> place;  ///< Of its first transition.
    bool has_rest = false;
    bool fits = true;  ///< Whether the state fits the pattern of `state`.
  };

  bool is_continuous() const { return program_.time == Time::Continuous; }
  std::string_view noun() const { return is_continuous() ? "rate" : "probability"; }

  void check_sign(WeightId weight, Range range, const Value& from, const Value& to,
                  std::string_view what) const {
    const RationalFunction& probability = graph_.weights()[weight];
    if (!probability.is_number() || probability.coefficient().sign() >= 0) return;
    fail("negative-probability", range,
         fmt::format("the {} of `{} -> {}` is {}{}, which is negative", what, shown(from), shown(to),
                     excerpt(to_string(probability)), program_.parameters.where_fixed()));
  }

  void file(const Transition& transition) {
    const auto& [from, to] = transition.arrow;
    if (transition.probability)
      check_sign(*transition.probability, transition.probability_range, from.value, to.value, noun());
    // `k -> k + 1: 1 - k/n` may name a state past the last, since it never goes there.
    const bool is_zero = transition.probability && graph_.weights()[*transition.probability].is_zero();
    if (is_zero && states_.is_closed()) return;
    // With a start, only what it reaches is a state.
    if (states_.is_closed() || !chain_.start) {
      states_.number(from);
      if (transition.probability && !is_zero) states_.number(to);
    }
    if (is_zero) return;
    const Vertex source = sources_.add(from.value);
    written_.resize(sources_.size());
    written_[source].push_back(&transition);
  }

  WeightId weight_of(const Code& code) {
    const Value value = interpreter_.run(code);
    interpreter_.arithmetic().number_or_formula({value, code.range},
                                                is_continuous() ? "a rate" : "a probability");
    if (value.formula() == nullptr) return graph_.weights().intern(value.number());
    const auto [entry, is_new] = weights_of_formulas_.try_emplace(value.formula()->id);
    if (is_new) {
      // This bounds the time that an endless chain takes if each state has a formula of its own.
      constexpr std::uint64_t kStepsForAWeight = 1'000;
      budget_.spend(Limit::Steps, kStepsForAWeight, [&] {
        return fmt::format("new formulas kept coming, at the state `{}`", shown(row_.state));
      });
      entry->second = graph_.weights().intern(value_of_(value));
    }
    return entry->second;
  }

  WeightId total() {
    parts_.clear();
    for (const WeightedGraph::Edge& edge : row_.edges) parts_.push_back(edge.weight);
    return parts_.empty() ? graph_.weights().intern(0) : graph_.weights().sum_of(parts_);
  }

  WeightId rest(Range range) {
    if (std::exchange(row_.has_rest, true)) {
      fail("second-rest", range,
           fmt::format("the state `{}` already has an edge that takes the rest", shown(row_.state)),
           "give all but one of them a probability");
    }
    const auto [entry, is_new] = rests_.try_emplace(total());
    if (is_new) entry->second = graph_.weights().intern(1 - graph_.weights()[entry->first]);
    return entry->second;
  }

  void add_edge(Vertex to, WeightId weight, Range range, const TransitionRule::Edge* rule = nullptr) {
    if (!row_.place) row_.place = range;
    row_.edges.push_back({to, weight});
    if (moves_ && to != row_.number)
      moves_->moves.push_back({row_.number, to, rule == nullptr ? 0 : rule_numbers_.at(rule), weight});
  }

  void add_written(const Transition& transition) {
    const WeightId weight =
        transition.probability ? *transition.probability : rest(transition.probability_range);
    if (graph_.weights()[weight].is_zero()) return;
    check_sign(weight, transition.probability_range, row_.state, transition.arrow.to.value, "rest");
    add_edge(states_.number(transition.arrow.to), weight, transition.arrow.from.range);
  }

  Value state_of(const Code& code) {
    Value state = interpreter_.run(code);
    interpreter_.arithmetic().state({state, code.range}, "a state");
    return state;
  }

  void add_from_rule(const TransitionRule::Edge& edge) {
    const bool is_from_here =
        edge.from.instruction == Instruction::Local && edge.from.index == Interpreter::kStateSlot;
    if (!is_from_here && compare(state_of(edge.from), row_.state) != 0) return;
    const WeightId weight = edge.probability ? weight_of(*edge.probability) : rest(edge.range);
    if (graph_.weights()[weight].is_zero()) return;
    const Value to = state_of(edge.to);
    check_sign(weight, edge.probability ? edge.probability->range : edge.range, row_.state, to,
               edge.probability ? noun() : "rest");
    const Vertex target = states_.is_closed() ? states_.find(to) : states_.add(to);
    if (target == kNoVertex) {
      fail("leaves-states", edge.range,
           fmt::format("this rule sends the state `{}` to `{}`, which is not one of the states",
                       shown(row_.state), shown(to)),
           "add it to `states`, or end the rule with an `if` that keeps it inside them");
    }
    // An edge is kept, so its steps stand for its memory.
    budget_.spend(Limit::Steps, 8, "the rules kept making edges");
    add_edge(target, weight, edge.range, &edge);
  }

  /// Runs the edges of `rule` that take the rest, or else the others.
  void run_rule(const TransitionRule& rule, bool takes_rest) {
    if (!has_edges_to_run(rule, takes_rest, row_.fits)) return;
    try {
      interpreter_.repeat(rule.clauses, [&] {
        for (const TransitionRule::Edge& edge : rule.edges) {
          if (edge.probability.has_value() != takes_rest) add_from_rule(edge);
        }
      });
    } catch (InputError& failure) {
      std::string& hint = failure.diagnostic.hint.text;
      if (failure.diagnostic.message.find("`" + shown(row_.state)) == std::string::npos)
        hint = fmt::format("the rule was running on the state `{}`{}{}", shown(row_.state),
                           hint.empty() ? "" : "; ", hint);
      throw;
    } catch (const LimitReached& limit) {
      throw InputError(limit_reached(limit, rule.edges[0].range));
    }
  }

  /// Fills the row from `report`. False, and an empty row, if the rules must run here to show what is wrong.
  bool follow(const Scouts::Report* report) {
    if (report == nullptr) return false;
    const Scouts::Trail& trail = *report->trail;
    const Value* value = trail.values.data() + report->first_value;
    std::size_t i = report->begin;
    try {
      budget_.spend(Limit::Steps,
                    report->steps + 2 * program_.diagram()->rules.size() + 8 * (report->end - i),
                    "the rules kept making edges");
      for (; i < report->end; ++i) {
        const TransitionRule::Edge& edge = *trail.edges[i];
        for (const std::uint32_t slot : scouting_.slots_of(edge)) interpreter_.set_slot(slot, *value++);
        const WeightId weight = edge.probability ? weight_of(*edge.probability) : rest(edge.range);
        const RationalFunction& probability = graph_.weights()[weight];
        if (probability.is_zero()) continue;
        if (probability.is_number() && probability.coefficient().sign() < 0) break;
        const Vertex to =
            states_.is_closed() ? states_.find(trail.targets, i) : states_.add(trail.targets, i);
        if (to == kNoVertex) break;
        add_edge(to, weight, edge.range, &edge);
      }
    } catch (const InputError&) {
      i = report->begin;
    } catch (const LimitReached& limit) {
      throw InputError(limit_reached(limit, i < report->end ? trail.edges[i]->range : program_.origin));
    }
    if (i == report->end) return true;
    row_ = {.number = row_.number, .state = row_.state, .fits = row_.fits};
    return false;
  }

  void add_edges() {
    const Vertex source = written_.empty() ? kNoVertex : sources_.find(row_.state);
    for (const bool takes_rest : {false, true}) {
      for (std::size_t i = 0; source != kNoVertex && i < written_[source].size(); ++i) {
        if (written_[source][i]->probability.has_value() != takes_rest) add_written(*written_[source][i]);
      }
      budget_.spend(Limit::Steps, program_.diagram()->rules.size(), "the rules were still running");
      for (const TransitionRule& rule : program_.diagram()->rules) run_rule(rule, takes_rest);
    }
  }

  void add_row(Vertex state, Horizon* horizon) {
    row_.edges.clear();
    row_ = {state, chain_.states.value(state), std::move(row_.edges)};
    row_.fits = interpreter_.enter(row_.state);
    has_fit_ |= row_.fits;
    if (horizon != nullptr && horizon->has(state, chain_.states.size())) {
      if (!is_continuous()) add_edge(state, graph_.weights().intern(1), program_.origin);
      has_fit_ |= state == 0;
      return graph_.add_vertex(row_.edges);
    }
    if (moves_ || !follow(scouts_.report_on(state))) add_edges();
    if (!is_continuous()) check_sum();
    graph_.add_vertex(row_.edges);
    check_merged_edges();
  }

  std::string label(Vertex state) const { return excerpt(chain_.states.label(state)); }

  void check_sum() {
    if (!row_.place) {
      diagnostics_.add(error(
          "no-transition", program_.origin,
          fmt::format("no transition leaves the state `{}`", label(row_.number)),
          fmt::format("{0}if the chain stays there, write `{1} -> {1}: 1`",
                      row_.fits ? "" : "it does not fit the pattern of `state`; ", label(row_.number))));
    } else if (const RationalFunction sum = graph_.weights()[total()]; sum != 1) {
      diagnostics_.add(
          error("row-sum", *row_.place,
                fmt::format("the transitions out of `{}` sum to {}{}, not to 1", label(row_.number),
                            excerpt(to_string(sum)), program_.parameters.where_fixed()),
                "what is left over needs an edge too: `transitions state -> state: rest;` gives each state "
                "one, and `rates` need no sum"));
    }
  }

  /// In continuous time, a start that the rules skip would pass for an absorbing state.
  void check_pattern() {
    if (has_fit_ || program_.diagram()->rules.empty() || !is_continuous()) return;
    diagnostics_.add(error("pattern-mismatch", program_.origin, "no state fits the pattern of `state`",
                           fmt::format("the first state is `{}`", label(0))));
  }

  /// Formulas on parallel edges may add up to a negative number.
  void check_merged_edges() const {
    graph_.for_each_edge(row_.number, [&](Vertex to, const RationalFunction& probability) {
      if (!probability.is_number() || probability.coefficient().sign() > 0) return;
      diagnostics_.add(error("negative-probability", *row_.place,
                             fmt::format("the transitions from `{}` to `{}` sum to {}, which is negative",
                                         label(row_.number), label(to), excerpt(to_string(probability)))));
    });
  }

  const Program& program_;
  Chain& chain_;
  Budget& budget_;
  Diagnostics& diagnostics_;
  Numbering states_;
  Interpreter& interpreter_;
  FormulaValues value_of_;
  WeightedGraph graph_;
  RuleScouting scouting_;
  Scouts scouts_;
  StateStore sources_;                                   ///< Of the edges that are written out.
  std::vector<std::vector<const Transition*>> written_;  ///< For each of `sources_`.
  std::unordered_map<std::uint32_t, WeightId> weights_of_formulas_;
  std::unordered_map<WeightId, WeightId> rests_;  ///< One minus each total.
  Row row_{};
  bool has_fit_ = false;  ///< Whether some state fits the pattern of `state`.
  std::vector<WeightId> parts_;
  std::optional<Moves> moves_;  ///< Recorded only if present.
  std::unordered_map<const TransitionRule::Edge*, std::uint32_t> rule_numbers_;
};

}  // namespace

WeightedGraph explore_diagram(const Program& program, Chain& chain, Budget& budget, Diagnostics& diagnostics,
                              Horizon* horizon) {
  return DiagramExplorer(program, chain, budget, diagnostics).run(horizon);
}

Moves moves_of(const Program& program, Budget& budget) {
  const Budget::Account again(budget, Limit::Steps);
  Chain chain;
  Diagnostics none;
  if (program.network() == nullptr) return DiagramExplorer(program, chain, budget, none).moves();
  Moves moves;
  moves.states = explore_network(program, chain, budget, none, &moves).size();
  return moves;
}

}  // namespace mkc
