// The part of the Evaluator that deals with questions and labels, and with where each may stand.

#include <fmt/format.h>

#include <algorithm>

#include "compiler/elaborate/evaluator.h"
#include "compiler/program/builtins.h"
#include "compiler/program/folding.h"
#include "compiler/program/kept_syntax.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

bool is_for_each_state(const Code& code, std::size_t operand) {
  return code.instruction == Instruction::Question &&
         kQuestions[code.index].arguments.substr(operand).starts_with('s');
}

/// The innermost part of `code` that makes it need the current state.
const Code& mention_of_state(const Code& code) {
  for (std::size_t i = 0; i < code.operands.size(); ++i) {
    if (code.operands[i].state_use != StateUse::None && !is_for_each_state(code, i))
      return mention_of_state(code.operands[i]);
  }
  return code;
}

void refuse_state(const Code& code, const char* hint) {
  if (code.state_use == StateUse::None) return;
  fail("misplaced-state", mention_of_state(code).range,
       "this needs the current state, but there is none here", hint);
}

/// Whether `node` could be how a state is written.
bool is_plain(const Node& node) {
  return (node.kind == Syntax::Number || node.kind == Syntax::Name || node.kind == Syntax::Negative ||
          node.kind == Syntax::List) &&
         std::ranges::all_of(node.children, is_plain);
}

/// Appends a text that only the same syntax has, and lists the names in it.
void outline(const Node& node, std::string& text, std::vector<std::string>& names) {
  text += fmt::format("({}:{}", static_cast<int>(node.kind), node.text);
  if (node.kind == Syntax::Name && std::ranges::count(names, node.text) == 0) names.push_back(node.text);
  for (const Node& child : node.children) outline(child, text, names);
  text += ')';
}

/// `time` is a parameter or an argument of a function, perhaps times a number or plus one.
void note_time_in(const Code& time, Formulas& formulas) {
  if (time.instruction == Instruction::Constant) formulas.note_time(time.constant);
  if (time.instruction == Instruction::Local) formulas.slots_of_times.insert(time.index);
  const auto is_amount = [](const Code& own) {
    return own.instruction == Instruction::Constant && own.constant.is_number() &&
           own.constant.number().sign() >= 0 && own.joiner != Operator::Subtract;
  };
  if (time.instruction != Instruction::Arithmetic ||
      std::ranges::count_if(time.operands, is_amount) + 1 != std::ssize(time.operands))
    return;
  const Code& open = *std::ranges::find_if_not(time.operands, is_amount);
  if (open.joiner == Operator::Add || open.joiner == Operator::Multiply) note_time_in(open, formulas);
}

}  // namespace

void Evaluator::refuse_questions(const Code& code) {
  if (!code.asks) return;
  if (code.instruction != Instruction::Question) std::ranges::for_each(code.operands, refuse_questions);
  fail("misplaced-question", code.range, "a question can only be asked in a `query`",
       "its answer depends on the chain, so the chain cannot depend on it");
}

Code Evaluator::stateless(Code code) {
  refuse_questions(code);
  refuse_state(code,
               "it is known in `transitions` and `rates`, in an action, in a `def` and inside a question");
  return code;
}

FunctionId Evaluator::define_action(const Node& formal, const Node& body) {
  const FunctionId action = define({&formal, 1}, body);
  refuse_questions(interpreter_.function(action).body);
  return action;
}

FunctionId Evaluator::define_query(const Node& body) {
  const Scoped inside(is_in_answer_, true);
  const Scoped asking(is_in_query_, true);
  const FunctionId query = define({}, body);
  const Code& code = interpreter_.function(query).body;
  if (code.instruction == Instruction::Call && code.asks)
    refuse_state(code, "a function gets the value of its argument, so write the question itself here");
  refuse_state(code, "ask a question about it, such as `mean(...)`, `prob(...)` or `time(...)`");
  return query;
}

Code Evaluator::resolve_question(Question question, const Node& node) {
  const QuestionInfo& info = describe(question);
  const std::size_t given = node.children.empty() ? 0 : node.children.size() - 1;
  if (given < info.least || given > info.arguments.size() ||
      (given > info.least && given < info.arguments.size())) {
    fail("argument-count", node.range,
         fmt::format("`{}` takes {}{}, but got {}", info.name,
                     info.least < info.arguments.size() ? fmt::format("{} or ", info.least) : "",
                     counted(info.arguments.size(), "argument"), given),
         fmt::format("as in `{}`", info.example));
  }
  Code code{.instruction = Instruction::Question,
            .index = static_cast<std::uint32_t>(question),
            .range = node.range,
            .asks = true};
  code.needs_start = question < Question::From;
  const Scope scope(*this);
  if (question == Question::Flow) {
    code.state_use = StateUse::Whole;
    if (names_.find("next") == nullptr) locals_.push_back({"next", {}, Interpreter::kNextSlot});
  }
  // Answering takes more stack than an operator does.
  constexpr std::uint32_t kDepthOfAQuestion = 8;
  for (std::size_t i = 0; i < given; ++i) {
    const Scoped inside(is_in_answer_, is_in_answer_ && !is_for_each_state(code, i));
    if (info.arguments[i] == 'x') {
      if (node[i + 1].kind != Syntax::Name)
        fail("wrong-kind", node[i + 1].range, "this must be a name", fmt::format("as in `{}`", info.example));
      locals_.push_back({node[i + 1].text, {}, interpreter_.add_slot()});
    }
    const Code& argument = code.operands.emplace_back(resolve(node[i + 1]));
    code.depth = std::max(code.depth, argument.depth + kDepthOfAQuestion);
    code.needs_start |= argument.needs_start && !(question == Question::From && i == 1);
    if (!is_for_each_state(code, i)) code.state_use = std::max(code.state_use, argument.state_use);
  }
  keep_syntax(question, node, code);
  return finished(std::move(code));
}

void Evaluator::keep_syntax(Question question, const Node& node, Code& code) {
  const bool is_at = question == Question::At;
  if (!is_at && question != Question::Given && (question < Question::Maximum || question > Question::Argmin))
    return;
  KeptSyntax kept{node[is_at ? 3 : 1]};
  if (question != Question::Given) {
    const Node& target = node[is_at ? 1 : 2].ungrouped();
    if (target.is_reference() && find_local(target.stem().text) == nullptr &&
        code.operands[is_at ? 0 : 1].instruction == Instruction::Constant)
      kept.target = name_of(target);
  }
  Code variables{.instruction = Instruction::List, .range = kept.body.range, .stem = kept.target};
  std::vector<std::string> names;
  outline(kept.body, variables.stem, names);
  budget_.spend(Limit::Steps, kStepsForANode * variables.stem.size(), "evaluation had not ended");
  for (std::string& name : names) {
    if (find_local(name) != nullptr) {
      variables.operands.push_back(resolve_name({Syntax::Name, kept.body.range, name}));
      kept.variables.push_back(std::move(name));
    } else if (names_.find(name) == nullptr && name != self_.name &&
               (find_question(name) || find_builtin(name) != nullptr || name == "state")) {
      kept.built_in.push_back(std::move(name));
    }
  }
  variables.index = static_cast<std::uint32_t>(variables.operands.size());
  variables.kept = std::make_shared<const KeptSyntax>(std::move(kept));
  code.operands.push_back(std::move(variables));
}

FunctionId Evaluator::define_again(const KeptSyntax& kept, std::span<const Value> values) {
  const Scope scope(*this);
  const Scoped inside(is_in_answer_, true);
  for (std::size_t i = 0; i < values.size(); ++i) locals_.push_back({kept.variables[i], values[i]});
  return define({}, kept.body);
}

void Evaluator::note_times(const Code& code) const {
  Formulas& formulas = arithmetic().formulas();
  const auto note = [&](const Code& time) {
    if (time.instruction == Instruction::Constant) formulas.note_likely_time(time.constant);
  };
  const auto is_whole = [](const Code& side) {
    return side.instruction == Instruction::Constant && side.constant.is_integer();
  };
  if (code.instruction == Instruction::Question &&
      is_among(kQuestions[code.index].name, " after within during tail distance separation ")) {
    note_time_in(code.operands[0], formulas);
    if (code.operands[0].instruction != Instruction::Constant || !code.operands[0].constant.is_number())
      (is_question(code, Question::Tail) ? formulas.has_open_tail : formulas.has_open_time) = true;
  }
  for (std::uint32_t i = 0; code.instruction == Instruction::Call && i < code.operands.size(); ++i) {
    if (formulas.slots_of_times.contains(interpreter_.function(code.index).first_slot + i))
      note_time_in(code.operands[i], formulas);
  }
  if (code.instruction == Instruction::Power) note(code.operands[1]);
  if (code.instruction != Instruction::Arithmetic && code.instruction != Instruction::Negative) return;
  for (const Code& operand : code.operands) {
    const std::vector<Code>& sides = operand.operands;
    if (operand.instruction != Instruction::Comparison || sides.size() != 2 ||
        sides[1].joiner != Operator::Equal)
      continue;
    if (is_whole(sides[1])) note(sides[0]);
    if (is_whole(sides[0])) note(sides[1]);
  }
}

std::optional<Value> Evaluator::state_written(const std::string& label) {
  const std::optional<Node> node = parse_value(label, budget_);
  if (!node || !is_plain(*node)) return {};
  try {
    const Value value = evaluate(*node);
    std::string spelled;
    value.write(spelled);
    if (value.find_non_state() == nullptr && spelled == replaced(label, " ", "")) return value;
  } catch (const InputError&) {
    return {};  // It is a label of another kind.
  }
  return {};
}

Code Evaluator::resolve_label(const Node& node) {
  const std::string label = unquoted(node);
  if (const Symbol* symbol = names_.find(label); symbol != nullptr && symbol->role == Role::State)
    return constant(symbol->value, node.range);
  const std::optional<Value> state = state_written(label);
  return {.instruction = Instruction::Label,
          .has_list = state.has_value(),
          .range = node.range,
          .constant = state.value_or(Value()),
          .stem = label};
}

}  // namespace mkc
