#include "compiler/chain/symbolic_run.h"

#include <algorithm>

#include "compiler/program/questions.h"
#include "runtime/algebra/one_variable.h"

namespace mkc {
namespace {

constexpr const char* kCannotFollow = "mkc cannot follow this for all values of the counter at once";

bool is_same_factor(const Value& a, const Value& b) {
  return a.formula() == nullptr || b.formula() == nullptr ? a.formula() == b.formula()
                                                          : *a.formula() == *b.formula();
}

void add_summand(std::vector<SymbolicRun::Summand>& all, SymbolicRun::Summand summand) {
  for (SymbolicRun::Summand& known : all) {
    if (!is_same_factor(known.factor, summand.factor)) continue;
    known.function = known.function + summand.function;
    return;
  }
  all.push_back(std::move(summand));
}

}  // namespace

SymbolicRun::SymbolicRun(const Program& program, FieldPointer field, Query query)
    : program_(program), field_(std::move(field)), query_(std::move(query)) {}

template <class Work>
auto SymbolicRun::following(bool is_query, const Work& work) {
  const Interpreter::Consulting consulting(interpreter_, this);
  const Scoped own(is_query_, is_query);
  try {
    return work();
  } catch (const Irregular&) {
    throw;
  } catch (const InputError& failure) {
    if (failure.diagnostic.severity == Severity::Limit) throw;
    throw Irregular(failure.diagnostic.range, kCannotFollow);
  }
}

template <class Work>
auto SymbolicRun::asking(Range range, const Work& work) {
  if (!is_query_ || query_.oracle == nullptr) throw Irregular(range, kCannotFollow);
  const Interpreter::Consulting consulting(interpreter_, query_.oracle);
  return work(*query_.oracle);
}

bool SymbolicRun::has_symbol(const RationalFunction& function) const {
  for (auto i = program_.parameters.names().size(); i < field_->variables().size(); ++i) {
    if (mentions(function, static_cast<FactorId>(i))) return true;
  }
  return false;
}

bool SymbolicRun::has_parameter(const RationalFunction& function) const {
  for (std::uint32_t i = 0; i < program_.parameters.names().size(); ++i) {
    if (mentions(function, i)) return true;
  }
  return false;
}

Value SymbolicRun::value_for(const RationalFunction& function) {
  if (function.is_number()) return Value(function.coefficient());
  const Formula formula = formulas_.counter();
  functions_[formula.id] = function;
  return Value(formula);
}

std::vector<SymbolicRun::Move> SymbolicRun::moves(const Value& state) {
  return following(false, [&] { return moves_of(state); });
}

bool SymbolicRun::holds(const Code& condition, const Value& state) {
  interpreter_.enter(state);
  return following(true, [&] { return interpreter_.test(condition); });
}

Value SymbolicRun::value_of(const Code& code, const Value& state) {
  interpreter_.enter(state);
  return following(true, [&] { return interpreter_.run(code); });
}

std::vector<SymbolicRun::Summand> SymbolicRun::combined(const Formulas::Entry& entry,
                                                        std::vector<std::vector<Summand>> operands) {
  std::vector<Summand> result;
  if (entry.operation == Formulas::Operation::Sum) {
    for (std::vector<Summand>& operand : operands) {
      for (Summand& summand : operand) add_summand(result, std::move(summand));
    }
    return result;
  }
  if (entry.operation == Formulas::Operation::Power) {
    if (operands[0].size() == 1 && operands[0][0].factor.is_number()) {
      if (entry.exponent < 0) expect_nonzero(operands[0][0].function);
      return {{operands[0][0].factor, formulas_.apply(entry, {&operands[0][0].function, 1})}};
    }
    constexpr std::int64_t kHighestPower = 8;
    if (entry.exponent < 0 || entry.exponent > kHighestPower) throw Irregular(entry.range, kCannotFollow);
    operands.resize(entry.exponent, std::vector(operands[0]));
  } else if (entry.operation != Formulas::Operation::Product) {
    throw Irregular(entry.range, "this is no rational function of the counter");
  }
  result = {{Value(std::int64_t{1}), 1}};
  for (const std::vector<Summand>& operand : operands) {
    for (const Summand& left : std::exchange(result, {})) {
      for (const Summand& right : operand) {
        const Value factor = left.factor.is_number() ? right.factor
                             : right.factor.is_number()
                                 ? left.factor
                                 : Value(formulas_.product({left.factor, right.factor}, entry.range));
        add_summand(result, {factor, left.function * right.function});
      }
    }
  }
  return result;
}

std::vector<SymbolicRun::Summand> SymbolicRun::summands_of(Operand operand) {
  const Value one(std::int64_t{1});
  std::map<std::uint32_t, std::vector<Summand>> settled;
  const auto known = [&](const Value& value) -> std::vector<Summand> {
    if (value.is_number()) return {{one, value.number()}};
    if (formulas_.has_counter(value)) return settled.at(value.formula()->id);
    std::optional<RationalFunction> rational;
    if (is_query_ && query_.rational) {
      rational = asking(operand.range, [&](Oracle&) { return query_.rational(value); });
    } else if (!is_query_ && !formulas_[*value.formula()].has_answer) {
      rational = in_rules_(value);
    }
    if (!rational) return {{value, 1}};
    return {{one, moved(*rational, field_)}};
  };
  const auto is_settled = [&](Formula formula) {
    return !formulas_[formula].has_counter || settled.contains(formula.id);
  };
  const auto settle = [&](Formula formula) {
    const Formulas::Entry entry = formulas_[formula];
    if (entry.operation == Formulas::Operation::Counter) {
      if (!functions_.contains(formula.id)) throw Irregular(operand.range, kCounterInQuestion);
      settled[formula.id] = {{one, functions_[formula.id]}};
      return;
    }
    std::vector<std::vector<Summand>> operands;
    for (const Value& value : entry.operands) operands.push_back(known(value));
    settled[formula.id] = combined(entry, std::move(operands));
  };
  // From outside, it is asked about the value of a query's code.
  return following(is_query_ || arithmetic().oracle() != this, [&] {
    const Value value = arithmetic().number_or_formula(operand, "this");
    if (value.formula() != nullptr) formulas_.settle_all(*value.formula(), is_settled, settle);
    return known(value);
  });
}

RationalFunction SymbolicRun::function_of(Operand operand) {
  const bool is_inside = arithmetic().oracle() == this;
  std::vector<Summand> summands = following(is_inside && is_query_, [&] { return summands_of(operand); });
  if (summands.size() > 1 || !summands[0].factor.is_number()) throw Irregular(operand.range, kCannotFollow);
  return std::move(summands[0].function);
}

RationalFunction SymbolicRun::compared(Operand operand) {
  RationalFunction function = function_of(operand);
  if (has_parameter(function)) throw Irregular(operand.range, "this sets the counter against a parameter");
  return function;
}

Value SymbolicRun::sum_over_moves(const Code& code) {
  const Value state = interpreter_.slot(Interpreter::kStateSlot);
  std::vector<Move> all;
  {
    const Interpreter::Aside aside(interpreter_);
    all = moves(state);
  }
  const Value outer = interpreter_.slot(Interpreter::kNextSlot);
  Value total;
  for (const Move& move : all) {
    interpreter_.set_slot(Interpreter::kNextSlot, move.to);
    const Value term = arithmetic().apply(Operator::Multiply, {value_for(move.weight), code.range},
                                          {interpreter_.run(code), code.range});
    total = arithmetic().apply(Operator::Add, {total, code.range}, {term, code.range});
  }
  interpreter_.set_slot(Interpreter::kNextSlot, outer);
  return total;
}

Value SymbolicRun::ask(const Code& question) {
  if (is_question(question, Question::Flow)) return sum_over_moves(question.operands[0]);
  return asking(question.range, [&](Oracle& oracle) { return oracle.ask(question); });
}

Value SymbolicRun::recall(FunctionId query) {
  return asking({}, [&](Oracle& oracle) { return oracle.recall(query); });
}

Value SymbolicRun::logic(Instruction instruction, std::span<const Operand> operands) {
  return asking(operands[0].range, [&](Oracle& oracle) { return oracle.logic(instruction, operands); });
}

void SymbolicRun::refuse_open(Operand condition) {
  throw Irregular(condition.range, kCannotFollow);
}

Value SymbolicRun::compare(Operator op, Operand a, Operand b) {
  if (!formulas_.has_counter(a.value) && !formulas_.has_counter(b.value))
    return asking(a.range, [&](Oracle& oracle) { return oracle.compare(op, a, b); });
  const RationalFunction left = compared(a);
  const RationalFunction gap = left - compared(b);
  return Value(gap.is_number() ? is_ordered(op, gap.coefficient().sign() <=> 0) : decide(gap, op));
}

Value SymbolicRun::extreme(Operand a, Operand b, bool is_greatest) {
  if (!formulas_.has_counter(a.value) && !formulas_.has_counter(b.value))
    return asking(a.range, [&](Oracle& oracle) { return oracle.extreme(a, b, is_greatest); });
  return *compare(Operator::AtLeast, a, b).truth() == is_greatest ? a.value : b.value;
}

Value SymbolicRun::floor(Operand operand) {
  if (!formulas_.has_counter(operand.value))
    return asking(operand.range, [&](Oracle& oracle) { return oracle.floor(operand); });
  const RationalFunction function = compared(operand);
  if (function.is_number()) return Value(function.coefficient().floor());
  return value_for(function - fraction_of(function, operand.range));
}

Value SymbolicRun::remainder(Operand a, const Rational& divisor) {
  const RationalFunction quotient = compared(a) / divisor;
  const Rational& number = quotient.coefficient();
  return Value(divisor * (quotient.is_number() ? number - number.floor() : fraction_of(quotient, a.range)));
}

}  // namespace mkc
