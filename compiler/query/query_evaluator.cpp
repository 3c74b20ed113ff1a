#include "compiler/query/query_evaluator.h"

#include <fmt/format.h>

#include "compiler/chain/numbering.h"
#include "runtime/algebra/calculus.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/scoped.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// A value whose lists keep their shape, and whose other parts are what `change` makes of them.
Value mapped(const Value& value, const std::function<Value(const Value&)>& change) {
  if (value.list() == nullptr) return change(value);
  std::vector<Value> items;
  for (const Value& item : value.list()->items) items.push_back(mapped(item, change));
  return {std::move(items), value.list()->keys};
}

}  // namespace

QueryEvaluator::QueryEvaluator(const CompiledChain& compiled, InstancePool& instances, SolverChoice solver)
    : compiled_(compiled),
      instances_(instances),
      interpreter_(compiled.program.environment->interpreter),
      context_{&instances.first()},
      arguments_(interpreter_),
      pending_(compiled, context_, solver, guesses_) {}

Value QueryEvaluator::run(const Query& query) {
  const Interpreter::Consulting consulting(interpreter_, this);
  return recall(query.function);
}

ValueOrLaw QueryEvaluator::outcome(Operand operand) {
  const Interpreter::Consulting consulting(interpreter_, this);
  return pending_.outcome(operand);
}

Value QueryEvaluator::recall(FunctionId query) {
  const std::pair key(query, QuestionContext{context_.instance, context_.start});
  return remembered(recalled_, key, [&] {
    const Code& body = interpreter_.function(query).body;
    const Scoped deeper(depth_, depth_ + body.depth);
    compiled_.budget.check(Limit::Nesting, depth_, "queries that use one another nest more deeply");
    const Scoped outside(context_, key.second);
    Value value = interpreter_.run(body);
    // A value is kept, so its steps stand for its memory.
    compiled_.budget.spend(Limit::Steps, 100 + 4 * value.size(), "the answers kept growing");
    return value;
  });
}

std::optional<Value> QueryEvaluator::labelled(const std::string& label) {
  return context_.instance->labelled(label);
}

Value QueryEvaluator::ask(const Code& question) {
  switch (const auto kind = static_cast<Question>(question.index)) {
    case Question::Inf: return pending_.add(ValueOrLaw{{AnswerValue::infinity()}});
    case Question::From: return from(question);
    case Question::Each: return each(question);
    case Question::Extremes: return extremes(question);
    case Question::Flow: return flow(question);
    case Question::Diff:
    case Question::Limit: return vary(kind, question);
    default: return request(kind, question);
  }
}

Rational QueryEvaluator::amount_of(Question question, const Code& code) {
  const bool is_order = question == Question::Time;
  const std::string_view role = is_order ? "the order of a moment" : "a time";
  const Value value = interpreter_.run(code);
  const AnswerValue found =
      pending_.value_of({interpreter_.arithmetic().number_or_formula({value, code.range}, role), code.range});
  require_number(found, code.range, role);
  const Rational& amount = found.value.coefficient();
  const bool is_whole = is_order || context_.instance->program().time == Time::Discrete;
  if (is_whole && amount > INT64_MAX)
    fail("wrong-kind", code.range, fmt::format("{} must be less than 2^63", role));
  if (found.infinite != 0 || !found.is_exact() || amount < (is_order ? 1 : 0) ||
      (is_whole && !amount.to_int64())) {
    fail("wrong-kind", code.range,
         fmt::format("{} must be {} from {} up", role, is_whole ? "a whole number" : "an exact number",
                     is_order ? 1 : 0),
         is_order   ? ""
         : is_whole ? "this chain moves in steps; `mean` and `reach` are for the long run"
                    : "`mean` and `reach` are for the long run");
  }
  return amount;
}

Value QueryEvaluator::request(Question question, const Code& code) {
  Request request{question, code.range, context_};
  const auto argument = [&](std::size_t i) { return arguments_.capture(code.operands[i]); };
  const std::size_t count = code.operands.size();
  if (question == Question::Total && count == 1)
    fail("unsupported", code.range, "a total over all time is not supported",
         "`total(X, C)` adds up until C holds");
  if (request.is_long_run() || question == Question::Total) request.reward = argument(0);
  request.is_law = question == Question::Law;
  if (question == Question::After || question == Question::During || question == Question::Jump) {
    const Code& reward = code.operands[question == Question::Jump ? 0 : 1];
    request.is_law = is_question(reward, Question::Law);
    request.reward = arguments_.capture(request.is_law ? reward.operands[0] : reward);
  }
  if (question == Question::Reach || question == Question::Time) request.goal = argument(0);
  if (question == Question::Total || question == Question::Within) request.goal = argument(1);
  if (count == 3 || (question == Question::Reach && count == 2)) request.barred = argument(count - 1);
  if (question == Question::Time) request.amount = count == 2 ? amount_of(question, code.operands[1]) : 1;
  if (request.is_timed()) {
    request.amount = amount_of(question, code.operands[0]);
    if (context_.instance->program().time == Time::Continuous && !context_.instance->in_floats() &&
        !request.amount.is_zero()) {
      fail("needs-float", code.range,
           "in continuous time, the answer for a fixed time is no rational function, so it needs --float",
           instances_.first().in_floats() ? "`diff` and `limit` need a formula"
                                          : "add --float, and give the parameters values with --at");
    }
  }
  return pending_.add(std::move(request));
}

void QueryEvaluator::refuse_answers(const Code& argument, Question question) {
  if (!arguments_.capture(argument).holds_answer) return;
  fail("answered-outside", argument.range,
       fmt::format("a variable here holds an answer from outside `{}`, which cannot be asked again",
                   describe(question).name),
       "write the question itself here, or name it with `query` or `def`");
}

Value QueryEvaluator::from(const Code& code) {
  const Range range = code.operands[0].range;
  const Value state = interpreter_.arithmetic().state({interpreter_.run(code.operands[0]), range}, "a state");
  const Vertex start = context_.instance->find(state);
  if (start == kNoVertex) {
    const Program& program = context_.instance->program();
    fail("not-a-state", range, fmt::format("`{}` is not one of the states", shown(state)),
         program.start && program.states.empty()
             ? "they are those that the start leads to; `states` can declare more"
             : "`mkc solve` lists them");
  }
  refuse_answers(code.operands[1], Question::From);
  const Scoped moved(context_.start, start);
  return interpreter_.run(code.operands[1]);
}

Value QueryEvaluator::vary(Question question, const Code& code) {
  const Formulas& formulas = interpreter_.arithmetic().formulas();
  const std::optional<std::uint32_t> parameter = formulas.as_parameter(interpreter_.run(code.operands[1]));
  if (!parameter) {
    fail("not-a-parameter", code.operands[1].range,
         fmt::format("`{}` needs a parameter here", describe(question).name),
         "--param opens a constant as one");
  }
  ChainInstance& outer = *context_.instance;
  ChainInstance& inner = instances_.opened(outer, *parameter, question == Question::Diff);
  const Variation variation(outer, inner, formulas.parameters()[*parameter], formulas.parameters(),
                            code.range);
  QuestionContext opened{&inner, kNoVertex, context_.is_in_state};
  if (context_.start != kNoVertex) {
    const Value state = outer.state(outer.analysis().chain(), context_.start);
    // A presented chain may have more letters now, and so numbers its states anew.
    const std::optional<Value> same =
        state.named_state() != nullptr ? inner.labelled(*state.named_state()->name) : std::nullopt;
    opened.start = same || state.named_state() == nullptr || !inner.program().is_presented()
                       ? inner.find(same.value_or(state))
                       : kNoVertex;
    if (opened.start == kNoVertex)
      fail("not-a-state", code.range,
           fmt::format("`{}` is not a state once the parameter is open", shown(state)));
  }
  const Scoped inside(context_, opened);
  const auto number = [&](const Value& value, const Code& written) {
    return Operand{interpreter_.arithmetic().number_or_formula({value, written.range}, "what varies"),
                   written.range};
  };
  refuse_answers(code.operands[0], question);
  AnswerValue point;
  if (question == Question::Limit) {
    refuse_answers(code.operands[2], question);
    point = pending_.value_of(number(interpreter_.run(code.operands[2]), code.operands[2]));
  }
  return mapped(interpreter_.run(code.operands[0]), [&](const Value& value) {
    ValueOrLaw outcome = pending_.outcome(number(value, code.operands[0]));
    for (AnswerValue& found : outcome.values)
      found = question == Question::Diff ? variation.derivative_of(found) : variation.limit_of(found, point);
    return pending_.add(std::move(outcome));
  });
}

AnswerValue QueryEvaluator::compared(Operand operand) {
  const Formula* formula = operand.value.formula();
  const bool has_answer = formula != nullptr && interpreter_.arithmetic().formulas()[*formula].has_answer;
  // A time that has a value is a plain number, as the ends of an interval in a property need.
  const Formulas& formulas = interpreter_.arithmetic().formulas();
  const bool is_known_time = formula != nullptr && !has_answer &&
                             formulas.is_time(formulas[*formula].parameter) &&
                             context_.instance->value_of(operand.value).is_number();
  if (context_.is_in_state && !has_answer && !is_known_time)
    interpreter_.arithmetic().parameter_free(operand, "a condition");
  return pending_.value_of(operand);
}

void QueryEvaluator::require_number(const AnswerValue& found, Range range, std::string_view role) const {
  if (found.value.is_number()) return;
  FactorId variable = 0;
  while (!mentions(found.value, variable)) ++variable;
  fail(
      "depends-on-parameter", range,
      fmt::format("{} may not depend on the parameter `{}`", role,
                  found.value.field()->variables()[variable]),
      fmt::format("it is {}; {}",
                  excerpt(to_string(context_.instance->program().parameters.simplified(found.value))),
                  context_.instance == &instances_.first() ? "give the parameters values with --at"
                                                           : "`diff` and `limit` keep their parameter open"));
}

void QueryEvaluator::doubt(Diagnostic warning) {
  ++guesses_;
  if (doubts_.empty() || doubts_.back().range != warning.range) doubts_.push_back(std::move(warning));
}

bool QueryEvaluator::are_equal(Operand a, Operand b) {
  const AnswerValue left = compared(a);
  const AnswerValue right = compared(b);
  if (left.is_exact() && right.is_exact())
    return left.infinite == right.infinite && left.value == right.value;
  return std::is_eq(order(a, b));
}

std::optional<std::strong_ordering> QueryEvaluator::sure_order(Operand a, Operand b) {
  const AnswerValue left = compared(a);
  const AnswerValue right = compared(b);
  if (left.infinite != 0 || right.infinite != 0) return left.infinite <=> right.infinite;
  if (left.is_exact() && right.is_exact()) {
    const RationalFunction gap = left.value - right.value;
    if (!gap.is_number())
      require_number(left.value.is_number() ? right : left, left.value.is_number() ? b.range : a.range,
                     "the order of two values");
    return gap.coefficient().sign() <=> 0;
  }
  const auto [first, second] = as_balls(left, right);
  const Ball gap = first - second;
  if (gap.sign() != 0 || gap.is_zero()) return gap.sign() <=> 0;
  const Formula* formula = a.value.formula();
  if (formula != nullptr && b.value.formula() != nullptr && *formula == *b.value.formula())
    return std::strong_ordering::equal;
  return {};
}

std::strong_ordering QueryEvaluator::order(Operand a, Operand b) {
  if (const std::optional<std::strong_ordering> sure = sure_order(a, b)) return *sure;
  doubt(warning("too-close", a.range.end <= b.range.begin ? Range{a.range.begin, b.range.end} : a.range,
                "floats cannot tell these values apart, so they count as equal",
                "without --float they are compared exactly"));
  return std::strong_ordering::equal;
}

Value QueryEvaluator::extreme(Operand a, Operand b, bool is_greatest) {
  if (const std::optional<std::strong_ordering> sure = sure_order(a, b))
    return (is_greatest ? std::is_lt(*sure) : std::is_gt(*sure)) ? b.value : a.value;
  const auto [first, second] = as_balls(compared(a), compared(b));
  return pending_.add(ValueOrLaw{{AnswerValue::of(is_greatest ? max(first, second) : min(first, second))}});
}

Rational QueryEvaluator::floor(Operand operand) {
  const AnswerValue found = compared(operand);
  require_number(found, operand.range, "what is rounded");
  if (found.infinite != 0) fail("undefined", operand.range, "`inf` cannot be rounded");
  if (found.is_exact()) return found.value.coefficient().floor();
  check_digits(compiled_.budget, work_units(std::max(found.ball->log2_size(), 0.0)));
  const Ball highest = found.ball->upper().floor();
  if (found.ball->lower().floor() != highest) {
    doubt(warning("too-close", operand.range, "floats cannot tell this from an integer, so it counts as one",
                  "without --float it is rounded exactly"));
  }
  return highest.to_rational();
}

}  // namespace mkc
