// The part of the Evaluator that deals with patterns, clauses and the current state.

#include <fmt/format.h>

#include <algorithm>

#include "compiler/elaborate/evaluator.h"

namespace mkc {
namespace {

void collect_names(const Node& pattern, std::vector<const Node*>& names) {
  if (pattern.kind == Syntax::Name) names.push_back(&pattern);
  for (const Node& part : pattern.children) collect_names(part, names);
}

std::vector<const Node*> names_in(const Node& pattern) {
  std::vector<const Node*> names;
  collect_names(pattern, names);
  return names;
}

}  // namespace

bool Evaluator::is_built_in(const Node& node, std::string_view word) const {
  return node.kind == Syntax::Name && node.text == word && find_local(word) == nullptr &&
         names_.find(word) == nullptr;
}

bool Evaluator::mentions_state(std::span<const Node> items, std::span<const Node> clauses) const {
  std::vector<std::string_view> bound;
  for (const Local& local : locals_) bound.push_back(local.name);
  return mentions_state(items, clauses, bound);
}

bool Evaluator::mentions_state(std::span<const Node> items, std::span<const Node> clauses,
                               std::vector<std::string_view>& bound) const {
  const auto mentions = [&](const Node& node) {
    if (node.kind == Syntax::Name) {
      return (stateful_.contains(node.text) ||
              (is_built_in(node, "state") && !names_.has_family(node.text))) &&
             std::find(bound.begin(), bound.end(), node.text) == bound.end();
    }
    const auto first_clause =
        std::find_if(node.children.begin(), node.children.end(), std::mem_fn(&Node::is_clause));
    return mentions_state({node.children.begin(), first_clause}, {first_clause, node.children.end()}, bound);
  };
  const std::size_t outer = bound.size();
  bool is_found = false;
  for (const Node& clause : clauses) {
    is_found = is_found || mentions(clause.children.back());
    if (clause.kind != Syntax::For) continue;
    for (const Node* name : names_in(clause[0])) bound.push_back(name->text);
  }
  is_found = is_found || std::any_of(items.begin(), items.end(), mentions);
  bound.resize(outer);
  return is_found;
}

Code Evaluator::resolve_pattern(const Node& pattern, std::size_t first_local) {
  if (pattern.kind == Syntax::Name) {
    for (const Local& local : std::span(locals_).subspan(first_local)) {
      if (local.name != pattern.text) continue;
      fail("duplicate-name", pattern.range, fmt::format("`{}` is already declared", pattern.text),
           "each part of a pattern needs a name of its own");
    }
    budget_.check(Limit::Nesting, locals_.size() - first_local, "this pattern has more names");
    locals_.push_back({pattern.text, {}, interpreter_.add_slot()});
    return {.instruction = Instruction::Local, .index = locals_.back().slot, .range = pattern.range};
  }
  Code code{.instruction = Instruction::List,
            .index = static_cast<std::uint32_t>(pattern.children.size()),
            .range = pattern.range};
  budget_.spend(Limit::Steps, kStepsForANode * pattern.children.size(), kBusy);
  for (const Node& part : pattern.children) code.operands.push_back(resolve_pattern(part, first_local));
  return code;
}

Code Evaluator::resolve_clause(const Node& clause) {
  const bool is_loop = clause.kind == Syntax::For;
  Code code{.instruction = is_loop ? Instruction::For : Instruction::Filter, .range = clause.range};
  code.operands.push_back(is_loop ? resolve_sequence(clause[1]) : resolve(clause[0]));
  code.depth = code.operands[0].depth;
  code.state_use = code.operands[0].state_use;
  code.asks = code.operands[0].asks;
  code.needs_start = code.operands[0].needs_start;
  if (!is_loop) return code;
  Code pattern = resolve_pattern(clause[0], locals_.size());
  if (pattern.instruction == Instruction::Local) {
    code.index = pattern.index;
  } else {
    code.operands.push_back(std::move(pattern));
  }
  return code;
}

std::vector<std::pair<const Node*, std::uint32_t>> Evaluator::define_state(const Node& pattern) {
  if (pattern.kind == Syntax::Name) return {{&pattern, Interpreter::kStateSlot}};
  const Scope scope(*this);
  interpreter_.set_state_pattern(resolve_pattern(pattern, locals_.size()));
  std::vector<std::pair<const Node*, std::uint32_t>> slots;
  for (const Node* name : names_in(pattern)) slots.emplace_back(name, find_local(name->text)->slot);
  return slots;
}

TransitionRule Evaluator::define_rule(std::span<const Node> transitions, std::span<const Node> clauses) {
  const Scope scope(*this);
  budget_.check(Limit::Nesting, clauses.size(), "this statement has more clauses");
  TransitionRule rule;
  const auto noted = [&](Code code) {
    refuse_questions(code);
    rule.state_use = std::max(rule.state_use, code.state_use);
    return code;
  };
  for (const Node& clause : clauses) rule.clauses.push_back(noted(resolve_clause(clause)));
  for (const Node& transition : transitions) {
    rule.edges.push_back(
        {noted(resolve(transition[0][0])), noted(resolve(transition[0][1])), std::nullopt, transition.range});
    if (!is_rest(transition[1])) rule.edges.back().probability = noted(resolve(transition[1]));
  }
  return rule;
}

}  // namespace mkc
