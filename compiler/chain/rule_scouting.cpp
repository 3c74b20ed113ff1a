#include "compiler/chain/rule_scouting.h"

#include <algorithm>

namespace mkc {
namespace {

void collect_locals(const Code& code, std::vector<std::uint32_t>& slots) {
  if (code.instruction == Instruction::Local && code.index != Interpreter::kStateSlot &&
      std::ranges::count(slots, code.index) == 0)
    slots.push_back(code.index);
  for (const Code& operand : code.operands) collect_locals(operand, slots);
}

}  // namespace

bool has_edges_to_run(const TransitionRule& rule, bool takes_rest, bool fits) {
  return (fits || rule.state_use != StateUse::Parts) &&
         std::ranges::any_of(rule.edges, [&](const TransitionRule::Edge& edge) {
           return edge.probability.has_value() != takes_rest;
         });
}

RuleScouting::RuleScouting(const Program& program)
    : program_(program),
      is_possible_(!program.diagram()->rules.empty() && program.diagram()->transitions.empty()) {
  const auto can_run = [&](const Code& code) {
    return Scouts::can_run(code, program.environment->interpreter);
  };
  for (const TransitionRule& rule : program.diagram()->rules) {
    is_possible_ = is_possible_ && std::ranges::all_of(rule.clauses, can_run);
    for (const TransitionRule::Edge& edge : rule.edges) {
      is_possible_ = is_possible_ && can_run(edge.from) && can_run(edge.to);
      std::vector<std::uint32_t>& slots = slots_[&edge];
      if (edge.probability) collect_locals(*edge.probability, slots);
    }
  }
}

void RuleScouting::note(const TransitionRule::Edge& edge, Interpreter& interpreter, const Value& state,
                        Scouts::Trail& trail) const {
  if (edge.from.instruction != Instruction::Local || edge.from.index != Interpreter::kStateSlot) {
    const Value from = interpreter.run(edge.from);
    if (compare(interpreter.arithmetic().state({from, edge.from.range}, "a state"), state) != 0) return;
  }
  for (const std::uint32_t slot : slots_of(edge)) trail.values.push_back(interpreter.slot(slot));
  trail.add(interpreter.run(edge.to));
  trail.edges.push_back(&edge);
}

Scouts::Job RuleScouting::job() const {
  if (!is_possible_) return {};
  return [this](Interpreter& interpreter, const Value& state, Scouts::Trail& trail) {
    const bool fits = interpreter.enter(state);
    for (const bool takes_rest : {false, true}) {
      for (const TransitionRule& rule : program_.diagram()->rules) {
        if (!has_edges_to_run(rule, takes_rest, fits)) continue;
        interpreter.repeat(rule.clauses, [&] {
          for (const TransitionRule::Edge& edge : rule.edges) {
            if (edge.probability.has_value() != takes_rest) note(edge, interpreter, state, trail);
          }
        });
      }
    }
  };
}

}  // namespace mkc
