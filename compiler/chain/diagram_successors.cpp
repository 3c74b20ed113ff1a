// The moves of a diagram. The edges that are written out are filed by their source. A row has those edges,
// the edges of the rules, and last its `rest`. Weights may be formulas, which only the explorer's thread can
// handle, so a draft holds the targets, and the values of the locals that their weights read.

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "compiler/chain/interpreted_successors.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

void collect_locals(const Code& code, std::vector<std::uint32_t>& slots) {
  if (code.instruction == Instruction::Local && code.index != Interpreter::kStateSlot &&
      std::ranges::count(slots, code.index) == 0)
    slots.push_back(code.index);
  for (const Code& operand : code.operands) collect_locals(operand, slots);
}

Value state_from(const Code& code, Interpreter& interpreter) {
  Value state = interpreter.run(code);
  interpreter.arithmetic().state({state, code.range}, "a state");
  return state;
}

class DiagramSuccessors final : public InterpretedSuccessors {
 public:
  explicit DiagramSuccessors(Exploration& exploration) : InterpretedSuccessors(exploration) {
    weights_ = diagram_.probabilities;
    for (std::size_t i = 0; i < diagram_.transitions.size() && !diagnostics_.is_full(); ++i) {
      try {
        file(diagram_.transitions[i]);
      } catch (const InputError& failure) {
        diagnostics_.add(failure.diagnostic);
      }
    }
    can_draft_ = diagram_.transitions.empty();
    for (const TransitionRule& rule : diagram_.rules) {
      for (const Code& clause : rule.clauses) can_draft_ &= can_copy_run(clause);
      for (const TransitionRule::Edge& edge : rule.edges) {
        can_draft_ &= can_copy_run(edge.from) && can_copy_run(edge.to);
        rule_edges_.push_back({&edge});
        if (edge.probability) collect_locals(*edge.probability, rule_edges_.back().locals);
      }
    }
  }

  void list(StateRow& row, const Draft* draft) override {
    place_.reset();
    has_rest_ = false;
    const bool fits = interpreter_.enter(state_ = store_.value(row.from));
    may_fit_ |= fits;
    budget_.spend(Limit::Steps, 2 * diagram_.rules.size(), "the rules were still running");
    draft != nullptr ? follow(*draft, row) : run(fits, row);
    if (!is_continuous()) check_sum(row, fits);
  }

  void list_as_absorbing(StateRow& row) override {
    may_fit_ = true;
    Successors::list_as_absorbing(row);
  }

  // Formulas on parallel edges may add up to a negative number.
  void check_row(Vertex state) override {
    exploration_.graph.for_each_edge(state, [&](Vertex to, const RationalFunction& weight) {
      if (!weight.is_number() || weight.coefficient().sign() > 0) return;
      diagnostics_.add(
          error("negative-probability", *place_,
                fmt::format("the transitions from {} to {} sum to {}, which is negative",
                            states_.quoted(state), states_.quoted(to), excerpt(to_string(weight)))));
    });
  }

  void check_graph() override {
    // In continuous time, a start that the rules skip would pass for an absorbing state.
    if (!may_fit_ && !diagram_.rules.empty() && is_continuous()) {
      fail("pattern-mismatch", program_.origin, "no state fits the pattern of `state`",
           "the first state is " + states_.quoted(0));
    }
  }

 private:
  struct RuleEdge {
    const TransitionRule::Edge* written;
    std::vector<std::uint32_t> locals;  ///< The slots that its weight reads.
  };

  bool is_continuous() const { return program_.time == Time::Continuous; }
  std::string_view noun() const { return is_continuous() ? "rate" : "probability"; }

  /// `to` is given as a StateStore takes it.
  void check_sign(WeightId id, Range range, std::string_view what, const Value& from,
                  const auto&... to) const {
    if (!weights_[id].is_number() || weights_[id].coefficient().sign() >= 0) return;
    fail("negative-probability", range,
         fmt::format("the {} of `{} -> {}` is {}{}, which is negative", what, shown(from),
                     shown(store_.value(to...)), excerpt(to_string(weights_[id])),
                     program_.parameters.where_fixed()));
  }

  void file(const Transition& transition) {
    const auto& [from, to] = transition.arrow;
    if (transition.probability)
      check_sign(*transition.probability, transition.probability_range, noun(), from.value, to.value);
    // `k -> k + 1: 1 - k/n` may name a state past the last, since it never goes there.
    const bool is_zero = transition.probability && weights_[*transition.probability].is_zero();
    if (is_zero && states_.is_closed()) return;
    // With a start, only what it reaches is a state.
    if (states_.is_closed() || !program_.start) {
      states_.number_written(from);
      if (transition.probability && !is_zero) states_.number_written(to);
    }
    if (is_zero) return;
    const Vertex source = sources_.add(from.value);
    written_.resize(sources_.size());
    written_[source].push_back(&transition);
  }

  /// Calls `visit` with the number of each edge that a rule makes out of `state`: those that take the rest,
  /// or else the others. `running` follows the rules.
  void for_each_rule_edge(Interpreter& interpreter, const Value& state, bool fits, bool takes_rest,
                          std::optional<Range>& running, const auto& visit) const {
    const auto is_due = [&](const TransitionRule::Edge& edge) {
      return edge.probability.has_value() != takes_rest;
    };
    const auto starts_here = [&](const Code& from) {
      return (from.instruction == Instruction::Local && from.index == Interpreter::kStateSlot) ||
             compare(state_from(from, interpreter), state) == 0;
    };
    std::uint32_t first = 0;
    for (const TransitionRule& rule : diagram_.rules) {
      const auto pass = [&] {
        for (std::uint32_t i = 0; i < rule.edges.size(); ++i) {
          if (is_due(rule.edges[i]) && starts_here(rule.edges[i].from)) visit(first + i);
        }
      };
      running = rule.edges[0].range;
      if ((fits || rule.state_use != StateUse::Parts) && std::ranges::any_of(rule.edges, is_due))
        interpreter.repeat(rule.clauses, std::cref(pass));
      first += static_cast<std::uint32_t>(rule.edges.size());
    }
    running.reset();
  }

  void draft_with(Interpreter& copy, const Value& state, Drafts& drafts) const override {
    const bool fits = copy.enter(state);
    std::optional<Range> running;
    for (const bool takes_rest : {false, true}) {
      for_each_rule_edge(copy, state, fits, takes_rest, running, [&](std::uint32_t number) {
        for (const std::uint32_t slot : rule_edges_[number].locals) drafts.values.push_back(copy.slot(slot));
        add_target(copy.run(rule_edges_[number].written->to), drafts);
        drafts.tags.push_back(number);
      });
    }
  }

  void follow(const Draft& draft, StateRow& row) {
    std::size_t value = draft.first_value;
    for (std::size_t i = draft.begin; i < draft.end; ++i) {
      const std::uint32_t number = draft.all->tags[i];
      const auto& [edge, locals] = rule_edges_[number];
      row.running = edge->range;
      for (const std::uint32_t slot : locals) interpreter_.set_slot(slot, draft.all->values[value++]);
      const WeightId weight = weight_of(*edge, row);
      if (!weights_[weight].is_zero()) add_from_rule(row, number, weight, draft.all->targets, i);
    }
  }

  void run(bool fits, StateRow& row) {
    const Vertex source = written_.empty() ? kNoVertex : sources_.find(state_);
    for (const bool takes_rest : {false, true}) {
      for (std::size_t i = 0; source != kNoVertex && i < written_[source].size(); ++i) {
        if (written_[source][i]->probability.has_value() != takes_rest)
          add_written(*written_[source][i], row);
      }
      for_each_rule_edge(interpreter_, state_, fits, takes_rest, row.running, [&](std::uint32_t number) {
        const TransitionRule::Edge& edge = *rule_edges_[number].written;
        const WeightId weight = weight_of(edge, row);
        if (!weights_[weight].is_zero())
          add_from_rule(row, number, weight, state_from(edge.to, interpreter_));
      });
    }
  }

  WeightId weight_of(const TransitionRule::Edge& edge, const StateRow& row) {
    if (!edge.probability) return rest(edge.range, row);
    const Value value = interpreter_.run(*edge.probability);
    interpreter_.arithmetic().number_or_formula({value, edge.probability->range},
                                                is_continuous() ? "a rate" : "a probability");
    if (value.formula() == nullptr) return weights_.intern(value.number());
    const auto [entry, is_new] = weights_of_formulas_.try_emplace(value.formula()->id);
    if (is_new) {
      // This bounds the time that an endless chain takes if each state has a formula of its own.
      constexpr std::uint64_t kStepsForAWeight = 1'000;
      budget_.spend(Limit::Steps, kStepsForAWeight,
                    [&] { return "new formulas kept coming, at the state " + states_.quoted(row.from); });
      entry->second = weights_.intern(value_of_(value));
    }
    return entry->second;
  }

  WeightId total(const StateRow& row) {
    parts_.clear();
    for (const WeightedGraph::Edge& edge : row.edges) parts_.push_back(edge.weight);
    return parts_.empty() ? weights_.intern(0) : weights_.sum_of(parts_);
  }

  WeightId rest(Range range, const StateRow& row) {
    if (std::exchange(has_rest_, true)) {
      fail("second-rest", range,
           fmt::format("the state {} already has an edge that takes the rest", states_.quoted(row.from)),
           "give all but one of them a probability");
    }
    const auto [entry, is_new] = rests_.try_emplace(total(row));
    if (is_new) entry->second = weights_.intern(1 - weights_[entry->first]);
    return entry->second;
  }

  void add_edge(StateRow& row, WeightedGraph::Edge edge, Range range, std::uint32_t rule) {
    if (!place_) place_ = range;
    row.edges.push_back(edge);
    if (exploration_.wants_rules) row.rules.push_back(rule);
  }

  void add_written(const Transition& transition, StateRow& row) {
    const auto& [arrow, probability, range] = transition;
    const WeightId weight = probability ? *probability : rest(range, row);
    if (weights_[weight].is_zero()) return;
    check_sign(weight, range, "rest", state_, arrow.to.value);
    add_edge(row, {states_.number_written(arrow.to), weight}, arrow.from.range, 0);
  }

  void add_from_rule(StateRow& row, std::uint32_t number, WeightId weight, const auto&... to) {
    const TransitionRule::Edge& edge = *rule_edges_[number].written;
    check_sign(weight, edge.probability ? edge.probability->range : edge.range,
               edge.probability ? noun() : "rest", state_, to...);
    const Vertex target = states_.number(to...);
    if (target == kNoVertex) {
      fail("leaves-states", edge.range,
           fmt::format("this rule sends the state {} to `{}`, which is not one of the states",
                       states_.quoted(row.from), shown(store_.value(to...))),
           "add it to `states`, or end the rule with an `if` that keeps it inside them");
    }
    // An edge is kept, so its steps stand for its memory.
    budget_.spend(Limit::Steps, 8, "the rules kept making edges");
    add_edge(row, {target, weight}, edge.range, number + 1);
  }

  void check_sum(const StateRow& row, bool fits) {
    if (!place_) {
      diagnostics_.add(error(
          "no-transition", program_.origin, "no transition leaves the state " + states_.quoted(row.from),
          fmt::format("{0}if the chain stays there, write `{1} -> {1}: 1`",
                      fits ? "" : "it does not fit the pattern of `state`; ", shown(state_))));
    } else if (const RationalFunction sum = weights_[total(row)]; sum != 1) {
      diagnostics_.add(error(
          "row-sum", *place_,
          fmt::format("the transitions out of {} sum to {}{}, not to 1", states_.quoted(row.from),
                      excerpt(to_string(program_.parameters.simplified(sum))),
                      program_.parameters.where_fixed()),
          program_.parameters.assumed
              ? fmt::format("{} is assumed; an edge with the probability `rest` takes what is left over",
                            *program_.parameters.assumption())
              : "what is left over needs an edge too: `transitions state -> state: rest;` gives each state "
                "one, and `rates` need no sum"));
    }
  }

  const Diagram& diagram_ = *program_.diagram();
  Diagnostics& diagnostics_ = exploration_.diagnostics;
  FormulaValues value_of_{program_.environment->formulas, program_.point};
  std::vector<RuleEdge> rule_edges_;                     ///< Of all the rules, in order.
  StateStore sources_;                                   ///< Of the edges that are written out.
  std::vector<std::vector<const Transition*>> written_;  ///< For each of `sources_`.
  std::unordered_map<std::uint32_t, WeightId> weights_of_formulas_;
  std::unordered_map<WeightId, WeightId> rests_;  ///< One minus each total.
  std::vector<WeightId> parts_;
  bool may_fit_ = false;  ///< Whether some state fits the pattern of `state`, or lies past the horizon.

  // These are of the current row.
  Value state_;
  std::optional<Range> place_;  ///< Of its first transition.
  bool has_rest_ = false;
};

}  // namespace

std::unique_ptr<Successors> diagram_successors(Exploration& exploration) {
  return std::make_unique<DiagramSuccessors>(exploration);
}

}  // namespace mkc
