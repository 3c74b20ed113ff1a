#include "compiler/query/query_evaluator.h"

#include <fmt/format.h>

#include "compiler/chain/numbering.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"
#include "runtime/support/scoped.h"
#include "runtime/support/text.h"

namespace mkc {

Value QueryEvaluator::mapped(const Value& value, const std::function<Value(const Value&)>& change) {
  if (value.list() == nullptr) return change(value);
  std::vector<Value> items;
  for (const Value& item : value.list()->items) items.push_back(mapped(item, change));
  return {std::move(items), value.list()->keys};
}

QueryEvaluator::QueryEvaluator(const CompiledChain& compiled, InstancePool& instances, SolverChoice solver)
    : compiled_(compiled),
      instances_(instances),
      solver_(solver),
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
  const std::pair key(
      query, QuestionContext{context_.instance, context_.start, context_.given, false, context_.is_solving});
  return remembered(recalled_, key, [&] {
    const Code& body = interpreter_.function(query).body;
    const Scoped deeper(depth_, depth_ + body.depth);
    compiled_.budget.check(Limit::Nesting, depth_, "queries that use one another nest more deeply");
    const Scoped outside(context_, key.second);
    const Scoped unbound(bound_field_, nullptr);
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
  const auto kind = static_cast<Question>(question.index);
  if (bound_field_ && kind != Question::Root && kind != Question::RootSum)
    fail("misplaced-question", question.range, "a question cannot stand inside `root` or `rootsum`",
         "name it with `query`");
  return placed(question.range, [&] {
    switch (kind) {
      case Question::Inf: return pending_.add(ValueOrLaw{{AnswerValue::infinity()}});
      case Question::Stable: return stable(question);
      case Question::From: return from(question);
      case Question::Given: return given(question);
      case Question::Each: return each(question);
      case Question::Extremes: return extremes(question);
      case Question::Flow: return flow(question);
      case Question::NextTime:
      case Question::Eventually:
      case Question::Always:
      case Question::Until:
        fail("misplaced-question", question.range,
             fmt::format("`{}` can only stand inside `ltl`", describe(kind).name),
             "only `not`, `and` and `or` may stand between them");
      case Question::Diff:
      case Question::Limit:
      case Question::Series: return vary(kind, question);
      case Question::Solve: return solve(question);
      case Question::At: return at(question);
      case Question::Maximum:
      case Question::Minimum:
      case Question::Argmax:
      case Question::Argmin: return optimum(kind, question);
      case Question::Root:
      case Question::RootSum: return over_roots(kind, question);
      default: return kind < Question::From ? request(kind, question) : figure(kind, question);
    }
  });
}

AnswerValue QueryEvaluator::evaluated(const Code& code, std::string_view role) {
  const Value value = interpreter_.run(code);
  return pending_.value_of(
      {interpreter_.arithmetic().number_or_formula({value, code.range}, role), code.range});
}

AnswerValue QueryEvaluator::amount_of(Question question, const Code& code) {
  const bool is_order = question == Question::Time;
  const bool is_point = question == Question::Transform || question == Question::Discounted;
  const std::string_view role = is_order                         ? "the order of a moment"
                                : is_point                       ? "the point of a transform"
                                : question == Question::Quantile ? "the level of a quantile"
                                                                 : "a time";
  ChainInstance& instance = *context_.instance;
  AnswerValue found = evaluated(code, role);
  if (is_order) require_number(found, code.range, role);
  if (instance.in_floats()) check_number_for_floats(found.value);
  const auto refuse = [&](std::string_view wanted, const char* hint = "") {
    fail("wrong-kind", code.range, fmt::format("{} must be {}", role, wanted), hint);
  };
  if (found.cases() != nullptr) refuse("one formula, and not by cases");
  if (is_point || question == Question::Quantile) {
    if (found.infinite != 0 || found.ball) refuse("exact and finite");
    if (!is_point && (instance.sign_of(found.value) < 0 || instance.sign_of(found.value - 1) > 0))
      refuse("between 0 and 1");
    return found;
  }
  const bool is_whole = is_order || question == Question::Tail || instance.program().time == Time::Discrete;
  const Rational* number = found.number();
  if (is_whole && number != nullptr && *number > INT64_MAX) refuse("less than 2^63");
  const bool is_open = has_parameter(found.value);
  const int sign = found.ball ? found.ball->sign()
                   : is_open  ? weak_sign_of(found.value, instance.domain())
                              : instance.sign_of(found.value);
  if (found.infinite != 0 || sign < (is_order || found.ball ? 1 : 0) ||
      (is_whole && (is_open ? !found.value.is_rational() : number == nullptr || !number->is_integer()))) {
    refuse(fmt::format("{} from {} up", is_whole ? "a whole number" : "a number", is_order ? 1 : 0),
           is_order   ? ""
           : is_whole ? "this chain moves in steps; `mean` and `reach` are for the long run"
                      : "`mean` and `reach` are for the long run");
  }
  if (is_open && sign == 0)
    pending_.note(fmt::format("the formula holds only where {} is not negative",
                              excerpt(instance.text_of(found.value))));
  return found;
}

Value QueryEvaluator::request(Question question, const Code& code) {
  Request request{question, code.range, context_};
  if (question == Question::Ltl && context_.given != nullptr)
    fail("not-defined", code.range, "`ltl` cannot stand inside `given`",
         "ltl(F and eventually(D)) / reach(D) is that chance");
  const std::span<const Code> operands = code.operands;
  const auto argument = [&](std::size_t i) { return arguments_.capture(operands[i]); };
  const auto take_amount = [&](std::size_t i) { request.amount = amount_of(question, operands[i]); };
  const auto take_reward = [&](std::size_t i) {
    request.is_law = question == Question::Law || (!request.is_long_run() && question != Question::Total &&
                                                   is_question(operands[i], Question::Law));
    request.reward = request.is_law && question != Question::Law ? arguments_.capture(operands[i].operands[0])
                                                                 : argument(i);
  };
  const bool has_amount = describe(question).arguments[0] == 'v';
  const bool has_reward = request.is_long_run() ||
                          is_among(describe(question).name, " total after during jump discounted quasi ltl ");
  std::size_t next = 0;
  if (has_amount) take_amount(next++);
  if (has_reward) take_reward(next++);
  if (next < operands.size() && question != Question::After) request.goal = argument(next++);
  if (question == Question::Time) request.amount = {1};
  if (question == Question::Time && next < operands.size()) take_amount(next++);
  if (next < operands.size()) request.barred = argument(next);
  return pending_.add(std::move(request));
}

Value QueryEvaluator::stable(const Code& code) {
  ChainInstance& instance = *context_.instance;
  instance.on_one_counter(code.range, false, [&] { instance.stability(); });
  const ClosedForm& condition = instance.stability();
  if (condition.is_number()) return Value(!condition.is_zero());
  return pending_.add(ValueOrLaw{{{.value = condition, .is_condition = true}}});
}

const std::vector<Argument>* QueryEvaluator::given_also(Argument condition, std::uint32_t syntax,
                                                        Closure closure) {
  const auto [entry, is_new] = givens_.try_emplace({context_.given, condition.id, syntax});
  if (!is_new) return &entry->second;
  if (context_.given != nullptr) entry->second = *context_.given;
  entry->second.push_back(std::move(condition));
  (given_closures_[&entry->second] = given_closures_[context_.given]).push_back(std::move(closure));
  return &entry->second;
}

Value QueryEvaluator::given(const Code& code) {
  const Code& syntax = code.operands.back();
  refuse_answers(code.operands[1], Question::Given);
  const Scoped inside(context_.given,
                      given_also(arguments_.capture(code.operands[0]), arguments_.capture(syntax).id,
                                 {syntax.kept, interpreter_.run(syntax)}));
  return interpreter_.run(code.operands[1]);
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

QuestionContext QueryEvaluator::context_in(ChainInstance& inner, Range range) {
  ChainInstance& outer = *context_.instance;
  QuestionContext opened{&inner, kNoVertex, context_.given, context_.is_in_state};
  if (context_.start != kNoVertex) {
    const Value state = outer.start_state(context_.start);
    // A presented chain may have more letters now, and so numbers its states anew.
    const std::optional<Value> same =
        state.named_state() != nullptr ? inner.labelled(*state.named_state()->name) : std::nullopt;
    opened.start = same || state.named_state() == nullptr || !inner.program().is_presented()
                       ? inner.find(same.value_or(state))
                       : kNoVertex;
    if (opened.start == kNoVertex)
      fail("not-a-state", range,
           fmt::format("`{}` is not a state once the parameter is open, or has that value", shown(state)));
  }
  return opened;
}

Value QueryEvaluator::vary(Question question, const Code& code) {
  const Formulas& formulas = interpreter_.arithmetic().formulas();
  const std::optional<std::uint32_t> parameter = formulas.as_parameter(interpreter_.run(code.operands[1]));
  if (!parameter) {
    fail("not-a-parameter", code.operands[1].range,
         fmt::format("`{}` needs a parameter here", describe(question).name),
         "--param opens a constant that stands only in weights; for a size, --sweep answers at each value");
  }
  ChainInstance& outer = *context_.instance;
  if (question == Question::Diff && asks_long_run(code.operands[0], interpreter_) &&
      outer.endless() != nullptr)
    outer.on_one_counter(code.range, false, [&] { outer.require_stable(code.range); });
  ChainInstance& inner = instances_.opened(outer, *parameter, question != Question::Limit);
  const Variation variation(outer, inner, formulas.parameters()[*parameter], formulas.parameters(),
                            code.range);
  const Scoped inside(context_, context_in(inner, code.range));
  const auto number = [&](const Value& value, const Code& written) {
    return Operand{interpreter_.arithmetic().number_or_formula({value, written.range}, "what varies"),
                   written.range};
  };
  refuse_answers(code.operands[0], question);
  AnswerValue point;
  if (question != Question::Diff) {
    refuse_answers(code.operands[2], question);
    point = evaluated(code.operands[2], "what varies");
  }
  constexpr std::int64_t kHighestOrder = 1'000;
  const std::optional<std::int64_t> order =
      point.number() != nullptr ? point.number()->to_int64() : std::nullopt;
  if (question == Question::Series && (!order || std::abs(*order) > kHighestOrder))
    fail("wrong-kind", code.operands[2].range, "the order of a series must be an integer, of at most 1,000");
  return mapped(interpreter_.run(code.operands[0]), [&](const Value& value) {
    ValueOrLaw outcome = pending_.outcome(number(value, code.operands[0]));
    for (AnswerValue& found : outcome.values)
      found = question == Question::Diff    ? variation.derivative_of(found)
              : question == Question::Limit ? variation.limit_of(found, point)
                                            : variation.series_of(found, *order);
    return pending_.add(std::move(outcome));
  });
}

}  // namespace mkc
