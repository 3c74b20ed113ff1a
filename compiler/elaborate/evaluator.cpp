#include "compiler/elaborate/evaluator.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>

#include "compiler/elaborate/nearest_question.h"
#include "compiler/program/builtins.h"
#include "compiler/program/folding.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

// In the order of the enum.
constexpr std::array<std::string_view, 13> kOperators{
    "+", "-", "*", "/", "%", "++", "==", "!=", "<", "<=", ">", ">=", "in"};

template <std::size_t N>
std::uint32_t position_in(const std::array<std::string_view, N>& table, std::string_view text) {
  return static_cast<std::uint32_t>(std::find(table.begin(), table.end(), text) - table.begin());
}

}  // namespace

Value Evaluator::evaluate(const Node& expression) {
  const std::uint32_t kept = interpreter_.slot_count();
  Value value = interpreter_.run(stateless(resolve(expression)));
  interpreter_.release_slots_from(kept);
  return value;
}

void Evaluator::spread(const Node& expression, const std::function<void(const Value&)>& visit) {
  if (expression.ungrouped().kind == Syntax::Interval) {
    interpreter_.for_each(stateless(resolve_sequence(expression)), visit);
  } else {
    visit(evaluate(expression));
  }
}

void Evaluator::repeat(std::span<const Node> clauses, const std::function<void()>& body) {
  budget_.check(Limit::Nesting, clauses.size(), "this statement has more clauses");
  if (clauses.empty()) return body();
  const Node& clause = clauses[0];
  if (clause.kind == Syntax::Filter) {
    if (arithmetic().truth({evaluate(clause[0]), clause[0].range})) repeat(clauses.subspan(1), body);
    return;
  }
  interpreter_.for_each(stateless(resolve_sequence(clause[1])), [&](const Value& value) {
    const Scope scope(*this);
    const std::size_t first = locals_.size();
    const std::uint32_t kept = interpreter_.slot_count();
    interpreter_.unpack(resolve_pattern(clause[0], first), value);
    for (Local& local : std::span(locals_).subspan(first)) local.value = interpreter_.slot(local.slot);
    interpreter_.release_slots_from(kept);
    repeat(clauses.subspan(1), body);
  });
}

FunctionId Evaluator::define(std::span<const Node> formals, const Node& body, const std::string& name) {
  const Scope scope(*this);
  Function function{interpreter_.slot_count(), static_cast<std::uint32_t>(formals.size())};
  budget_.check(Limit::Nesting, formals.size(), "this function has more arguments");
  for (const Node& formal : formals) {
    const Local* earlier = find_local(formal.text);
    if (earlier != nullptr && !earlier->value) {
      fail("duplicate-name", formal.range, fmt::format("`{}` is already declared", formal.text),
           "each argument needs a name of its own");
    }
    locals_.push_back({formal.text, {}, interpreter_.add_slot()});
  }
  // In a `def` of its name, a built-in is still the built-in. The words for closed forms and for time give
  // way.
  const bool is_taken = (find_builtin(name) != nullptr || find_question(name)) &&
                        !is_among(name,
                                  " sqrt exp cos sin root rootsum transform discounted quantile quasi decay "
                                  "given series tail distance separation gap stable expected_tau at solve "
                                  "maximum minimum argmax argmin ");
  const Scoped own(self_, Self{is_taken ? "" : name, formals.size()});
  self_.call.index = interpreter_.next_function();
  function.body = resolve(body);
  if (self_.least_depth != UINT32_MAX) {
    // Only now is it known what the calls of itself need.
    self_.call.state_use = function.body.state_use;
    self_.call.asks = function.body.asks;
    self_.call.needs_start = function.body.needs_start;
    interpreter_.release_slots_from(function.first_slot + function.arity);
    function.body = resolve(body);
    // The stack has room for this many operators around each call.
    constexpr std::uint32_t kOperatorsInALevel = 3;
    function.levels_of_recur = 1 + (function.body.depth - self_.least_depth) / kOperatorsInALevel;
  }
  function.slots = interpreter_.slot_count() - function.first_slot;
  return interpreter_.add_function(std::move(function));
}

std::string Evaluator::name_of(const Node& reference) {
  std::string name = reference.stem().text;
  for (std::size_t i = 1; i < reference.children.size(); ++i) {
    append_subscript(name, arithmetic().state({evaluate(reference[i]), reference[i].range}, "a subscript"));
  }
  budget_.spend(Limit::Steps, 4 * name.size(), "names kept growing");
  return name;
}

bool Evaluator::is_shadowed(const Node& reference) const {
  const Local* local = find_local(reference.stem().text);
  if (reference.kind == Syntax::Name) return local != nullptr;
  if (local != nullptr) return !local->value || local->value->list() != nullptr;
  const Symbol* symbol = names_.find(reference.stem().text);
  return symbol != nullptr && (symbol->value.list() != nullptr || symbol->role >= Role::CurrentState);
}

const Evaluator::Local* Evaluator::find_local(std::string_view name) const {
  const auto found =
      std::find_if(locals_.rbegin(), locals_.rend(), [&](const Local& l) { return l.name == name; });
  return found == locals_.rend() ? nullptr : &*found;
}

Code Evaluator::finished(Code code) {
  for (const Code& operand : code.operands) {
    code.depth = std::max(code.depth, operand.depth + 1);
    code.asks |= operand.asks;
    if (code.instruction != Instruction::Question) code.needs_start |= operand.needs_start;
    if (code.instruction != Instruction::Question)
      code.state_use = std::max(code.state_use, operand.state_use);
  }
  if (code.instruction == Instruction::List) code.depth += code.operands.size() - code.index;
  if (code.instruction == Instruction::Index || code.instruction == Instruction::Member)
    code.depth += code.operands.size();
  budget_.check(Limit::Nesting, code.depth - 1,
                "this expression and the functions that it calls nest more deeply");
  note_times(code);
  if (code.instruction == Instruction::Recur) self_.least_depth = std::min(self_.least_depth, code.depth);
  // Folding would round what a query keeps exact.
  if (is_in_answer_ && code.instruction == Instruction::Builtin &&
      is_among(builtins()[code.index].name, " pow log "))
    return code;
  return folded(std::move(code), interpreter_, budget_);
}

Code Evaluator::resolve(const Node& node) {
  budget_.spend(Limit::Steps, kStepsForANode, "evaluation had not ended");
  switch (node.kind) {
    case Syntax::Number: return constant(arithmetic().literal(node.text), node.range);
    case Syntax::Boolean: return constant(Value(node.text == "true"), node.range);
    case Syntax::Name: return resolve_name(node);
    case Syntax::Label: return resolve_label(node);
    case Syntax::Group: return resolve(node[0]);
    case Syntax::Index: return resolve_index(node);
    case Syntax::Call: return resolve_call(node);
    case Syntax::List: return resolve_list(node);
    case Syntax::Chain: return resolve_chain(node);
    case Syntax::Conditional: return resolve_all(Instruction::Conditional, node);
    case Syntax::Not: return resolve_all(Instruction::Not, node);
    case Syntax::Negative: return resolve_all(Instruction::Negative, node);
    case Syntax::Power: return resolve_all(Instruction::Power, node);
    case Syntax::Interval:
      fail("misplaced-range", node.range, "a range cannot stand here",
           "in brackets it is a list, as in `[1..n]`");
    default: throw InternalError("only expressions are evaluated");
  }
}

Code Evaluator::resolve_sequence(const Node& node) {
  const Node& inner = node.ungrouped();
  return inner.kind == Syntax::Interval ? resolve_all(Instruction::Interval, inner) : resolve(node);
}

Code Evaluator::resolve_all(Instruction instruction, const Node& node) {
  Code code{.instruction = instruction, .range = node.range};
  code.operands.reserve(node.children.size());
  for (const Node& child : node.children) code.operands.push_back(resolve(child));
  return finished(std::move(code));
}

Code Evaluator::resolve_symbol(const Symbol& symbol, Range range) {
  if (symbol.role == Role::CurrentState) {
    const bool is_whole = symbol.index == Interpreter::kStateSlot;
    return {.instruction = is_whole ? Instruction::Local : Instruction::Part,
            .state_use = is_whole ? StateUse::Whole : StateUse::Parts,
            .index = symbol.index,
            .range = range};
  }
  if (symbol.role == Role::Query)
    return {.instruction = Instruction::Query,
            .index = symbol.index,
            .range = range,
            .asks = true,
            .needs_start = true};
  if (symbol.role != Role::Expression) return constant(value_of(symbol, range), range);
  const Code& body = interpreter_.function(symbol.index).body;
  return finished({.instruction = Instruction::Call,
                   .state_use = body.state_use,
                   .index = symbol.index,
                   .depth = body.depth + 1,
                   .range = range,
                   .asks = body.asks,
                   .needs_start = body.needs_start});
}

const Symbol* Evaluator::find_expression(const Code& member) const {
  std::string name = member.stem;
  for (const Code& subscript : member.operands) {
    if (subscript.instruction != Instruction::Constant || subscript.constant.find_non_state() != nullptr)
      return nullptr;
    append_subscript(name, subscript.constant);
  }
  const Symbol* symbol = names_.find(name);
  return symbol != nullptr && symbol->role >= Role::CurrentState ? symbol : nullptr;
}

Code Evaluator::resolve_name(const Node& node) {
  if (const Local* local = find_local(node.text)) {
    if (local->value) return constant(*local->value, node.range);
    return {.instruction = Instruction::Local, .index = local->slot, .range = node.range};
  }
  if (const Symbol* symbol = names_.find(node.text)) {
    if (symbol->role == Role::Parameter && !is_in_query_)
      arithmetic().formulas().note_use_in_chain(symbol->value);
    return resolve_symbol(*symbol, node.range);
  }
  if (is_built_in(node, "state"))
    return resolve_symbol({.role = Role::CurrentState, .index = Interpreter::kStateSlot}, node.range);
  if (is_built_in(node, "rest")) {
    names_.excuse(node.text, false);
    fail("misplaced-rest", node.range, "`rest` can only be the whole probability of a transition",
         "as in `n -> n: rest`");
  }
  if (const std::optional<Question> question = find_question(node.text);
      question >= Question::ExpectedTau && is_built_in(node, node.text)) {
    names_.excuse(node.text, false);
    return resolve_question(*question, node);
  }
  std::vector<std::string> others;
  for (const Local& local : locals_) others.emplace_back(local.name);
  names_.fail_unknown(node.text, node.range, std::move(others));
}

Code Evaluator::resolve_index(const Node& node) {
  const auto subscripts = std::span(node.children).subspan(1);
  const bool has_range = std::any_of(subscripts.begin(), subscripts.end(), [](const Node& subscript) {
    return subscript.ungrouped().kind == Syntax::Interval;
  });
  Code code{.instruction = Instruction::Index, .range = node.range};
  // `x[1]` is the name x_1, unless x is a list.
  if (node.is_reference() && !has_range) {
    const std::string& stem = node[0].text;
    const bool is_declared = find_local(stem) != nullptr || names_.find(stem) != nullptr || stem == "state";
    if (!is_declared || names_.has_family(stem)) {
      code.instruction = Instruction::Member;
      code.has_list = is_shadowed(node);
      code.index = names_.count();
      code.stem = stem;
      code.needs_start = code.asks = asking_.contains(stem);
    }
  }
  if (code.instruction == Instruction::Index || code.has_list) code.operands.push_back(resolve(node[0]));
  for (const Node& subscript : subscripts) code.operands.push_back(resolve_sequence(subscript));
  if (code.instruction == Instruction::Member && !code.has_list) {
    if (const Symbol* symbol = find_expression(code)) return resolve_symbol(*symbol, node.range);
  }
  return finished(std::move(code));
}

Code Evaluator::resolve_call(const Node& node) {
  const Node& callee = node[0];
  const char* const product_hint = "a product is written with `*`";
  // A query may take the name of its question, as in `query time = time(...)`.
  const bool is_query = callee.kind == Syntax::Name && find_local(callee.text) == nullptr &&
                        names_.find(callee.text) != nullptr && names_.find(callee.text)->role == Role::Query;
  if (!callee.is_reference() || (is_shadowed(callee) && !is_query)) {
    fail("not-a-function", callee.range, "only a function can be called", product_hint);
  }
  for (std::size_t i = 1; i < callee.children.size(); ++i) {
    if (resolve(callee[i]).instruction == Instruction::Constant) continue;
    fail("not-a-function", callee[i].range, "the subscript of a function must be a constant",
         "pass it as an argument");
  }
  const std::string name = name_of(callee);
  const std::size_t given = node.children.size() - 1;
  Code code{.instruction = Instruction::Builtin, .range = node.range};
  std::size_t arity = 1;
  const Symbol* symbol = names_.find(name);
  if (symbol != nullptr && symbol->role == Role::Function) {
    code.instruction = Instruction::Call;
    code.index = symbol->index;
    code.depth = interpreter_.function(code.index).body.depth + 1;
    code.state_use = interpreter_.function(code.index).body.state_use;
    code.asks = interpreter_.function(code.index).body.asks;
    code.needs_start = interpreter_.function(code.index).body.needs_start;
    arity = interpreter_.function(code.index).arity;
  } else if (name == self_.name) {
    code = self_.call;
    code.range = node.range;
    arity = self_.arity;
  } else if (const std::optional<Question> question = find_question(name);
             question && question < Question::ExpectedTau) {
    return resolve_question(*question, node);
  } else if (const Builtin* builtin = find_builtin(name)) {
    code.index = static_cast<std::uint32_t>(builtin - builtins().data());
    arity = builtin->arity != 0 ? builtin->arity : std::max(arity, given);
    if (builtin->may_lack_last && given + 1 == arity) arity = given;
  } else if (symbol != nullptr) {
    fail("not-a-function", callee.range,
         fmt::format("`{}` is a {}, not a function", name, noun_for(symbol->role)), product_hint);
  } else {
    names_.excuse(name, false);
    std::vector<std::string> known = names_.with_role(Role::Function);
    for (const Builtin& other : builtins()) known.emplace_back(other.name);
    for (const QuestionInfo& other : kQuestions) known.emplace_back(other.name);
    const std::string other = name == "ln" ? "the natural logarithm is `log(x)`" : hint_on_question(name);
    fail("unknown-function", callee.range, fmt::format("there is no function `{}`", excerpt(name)),
         !other.empty() && !nearest(name, names_.with_role(Role::Function))
             ? other
             : did_you_mean(name, callee.range, known, "a function is declared earlier, with `def`"));
  }
  if (given != arity) {
    fail("argument-count", node.range,
         fmt::format("`{}` takes {}, but got {}", name, counted(arity, "argument"), given));
  }
  for (std::size_t i = 1; i <= given; ++i) code.operands.push_back(resolve(node[i]));
  return finished(std::move(code));
}

Code Evaluator::resolve_list(const Node& node) {
  const Scope scope(*this);
  const auto first_clause =
      std::find_if(node.children.begin(), node.children.end(), std::mem_fn(&Node::is_clause));
  budget_.check(Limit::Nesting, locals_.size() + (node.children.end() - first_clause),
                "this list has more clauses");
  Code code{.instruction = Instruction::List, .range = node.range};
  code.index = static_cast<std::uint32_t>(first_clause - node.children.begin());
  code.operands.resize(code.index);
  for (const Node& clause : std::span(first_clause, node.children.end()))
    code.operands.push_back(resolve_clause(clause));
  for (std::size_t i = 0; i < code.index; ++i) code.operands[i] = resolve_sequence(node[i]);
  // With one item for each pass, an answer's rows are named by the values of `for`.
  const auto is_loop = [](const Code& part) { return part.instruction == Instruction::For; };
  code.has_list = code.index == 1 && code.operands[0].instruction != Instruction::Interval &&
                  (is_in_answer_ || code.operands[0].asks) && std::ranges::any_of(code.operands, is_loop);
  return finished(std::move(code));
}

Code Evaluator::resolve_chain(const Node& node) {
  const std::string& first = node[1].text;
  const bool is_logic = first == "and" || first == "or";
  const bool is_comparison = position_in(kOperators, first) >= static_cast<std::uint32_t>(Operator::Equal);
  Code code{.instruction = is_logic        ? (first == "and" ? Instruction::And : Instruction::Or)
                           : is_comparison ? Instruction::Comparison
                                           : Instruction::Arithmetic,
            .range = node.range};
  code.operands.reserve(node.children.size() / 2 + 1);
  code.operands.push_back(resolve(node[0]));
  for (std::size_t i = 2; i < node.children.size(); i += 2) {
    const bool may_be_range = node[i - 1].text == "in" && i + 1 == node.children.size();
    code.operands.push_back(may_be_range ? resolve_sequence(node[i]) : resolve(node[i]));
    if (!is_logic)
      code.operands.back().joiner = static_cast<Operator>(position_in(kOperators, node[i - 1].text));
  }
  return finished(std::move(code));
}

}  // namespace mkc
