#include "compiler/elaborate/assumptions.h"

#include <fmt/format.h>

#include "compiler/program/weights.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/spelled.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Writes down the comparisons that an assumption makes. Each becomes an answer, which numbers its step.
class AssumptionRecorder : public Oracle {
 public:
  AssumptionRecorder(const Arithmetic& arithmetic, WrittenAssumption& written)
      : arithmetic_(arithmetic), written_(written) {}

  Value condition(Operand operand) const {
    const Formula* formula = operand.value.formula();
    if (formula != nullptr && arithmetic_.formulas()[*formula].operation == Formulas::Operation::Answer)
      return operand.value;
    if (formula != nullptr) refuse(operand.range, "this must be a condition");
    return Value(arithmetic_.truth(operand));
  }

 private:
  [[noreturn]] static void refuse(
      Range range, std::string what,
      std::string hint = "an assumption compares rational functions of the parameters, as in `0 < p < 1/2`") {
    fail("bad-assumption", range, std::move(what), std::move(hint));
  }

  Value ask(const Code& question) override { refuse(question.range, "an assumption cannot ask a question"); }
  Value recall(FunctionId /*query*/) override { refuse(written_.range, "an assumption cannot use a query"); }
  std::optional<Value> labelled(const std::string& /*label*/) override { return {}; }
  bool is_in_state() const override { return false; }
  void refuse_open(Operand operand) override { refuse(operand.range, "this may not depend on a parameter"); }
  Value floor(Operand operand) override { refuse(operand.range, "a parameter cannot be rounded here"); }
  Value remainder(Operand a, const Rational& /*divisor*/) override { return floor(a); }
  Value extreme(Operand a, Operand /*b*/, bool /*is_greatest*/) override {
    refuse(a.range, "`abs`, `min` and `max` cannot take a parameter here",
           "write two comparisons, as in `-1 < d < 1`");
  }

  Value compare(Operator op, Operand a, Operand b) override {
    if (op == Operator::Equal || op == Operator::NotEqual)
      refuse(written_.range, "an equation cannot be assumed",
             "--at gives a parameter a value, or a formula in the others");
    for (const Operand& side : {a, b}) {
      if (side.value.formula() != nullptr && arithmetic_.formulas()[*side.value.formula()].has_answer)
        refuse(side.range, "this is not a rational function");
    }
    return added({Instruction::Comparison, op, {a.value, b.value}});
  }

  Value logic(Instruction instruction, std::span<const Operand> operands) override {
    WrittenAssumption::Step step{instruction};
    for (const Operand& operand : operands) step.operands.push_back(condition(operand));
    return added(std::move(step));
  }

  Value added(WrittenAssumption::Step step) {
    constexpr std::uint64_t kStepsForAComparison = 2'000;
    arithmetic_.budget().spend(Limit::Steps, kStepsForAComparison, "assumptions were still being made");
    written_.steps.push_back(std::move(step));
    return Value(arithmetic_.formulas().answer(static_cast<std::uint32_t>(written_.steps.size() - 1)));
  }

  const Arithmetic& arithmetic_;
  WrittenAssumption& written_;
};

ClosedForm assumption_at(const WrittenAssumption& written, const Formulas& formulas,
                         std::span<const RationalFunction> point) {
  FormulaValues value_of(formulas, point);
  std::vector<ClosedForm> made;
  std::vector<std::uint64_t> sizes;
  const auto part = [&](const Value& value) {
    if (value.truth() != nullptr) return ClosedForm(*value.truth() ? 1 : 0);
    // A part that is used twice counts twice, since it is written out.
    if (made.size() < sizes.size()) sizes.back() += sizes[formulas[*value.formula()].exponent];
    formulas.budget().check(Limit::Terms, 100 * sizes.back(), "an assumption kept growing");
    return made[formulas[*value.formula()].exponent];
  };
  for (const auto& [instruction, op, operands] : written.steps) {
    sizes.push_back(1);
    std::vector<ClosedForm> own;
    for (const Value& operand : operands)
      own.push_back(instruction == Instruction::Comparison ? value_of(operand) : part(operand));
    if (instruction == Instruction::Comparison) {
      // With the number on the right, two bounds are spelled as one chain.
      const bool is_turned = own[0].is_number();
      const bool is_less = (op == Operator::Less || op == Operator::AtMost) != is_turned;
      made.push_back(closed::compare(own[is_turned ? 1 : 0], own[is_turned ? 0 : 1],
                                     (is_less ? Kernel::kLess : Kernel::kGreater) |
                                         (is_ordered(op, std::strong_ordering::equal) ? Kernel::kEqual : 0)));
    } else if (instruction == Instruction::Conditional) {
      made.push_back(
          closed::either(closed::both(own[0], own[1]), closed::both(closed::negation(own[0]), own[2])));
    } else {
      made.push_back(instruction == Instruction::Not
                         ? closed::negation(own[0])
                         : closed::junction(
                               instruction == Instruction::And ? Kernel::Head::And : Kernel::Head::Or, own));
    }
  }
  return part(written.whole);
}

}  // namespace

WrittenAssumption read_assumption(const Node& condition, Evaluator& evaluator, Interpreter& interpreter) {
  WrittenAssumption written{.range = condition.range};
  AssumptionRecorder recorder(interpreter.arithmetic(), written);
  const FunctionId function = evaluator.define_query(condition);
  const Interpreter::Consulting consulting(interpreter, &recorder);
  written.whole = recorder.condition({interpreter.run(interpreter.function(function).body), condition.range});
  return written;
}

void bind_assumptions(std::span<const WrittenAssumption> written, const Formulas& formulas,
                      Program& program) {
  Parameters& parameters = program.parameters;
  for (const WrittenAssumption& own : written) {
    const ClosedForm condition = assumption_at(own, formulas, program.point);
    if (!condition.is_number()) parameters.assumptions.push_back({condition.in(parameters.field), own.range});
    if (!condition.is_zero()) continue;
    const auto all_open = std::make_shared<FunctionField>(formulas.parameters(), formulas.budget());
    const ClosedForm general = assumption_at(own, formulas, variables_of(all_open));
    fail("not-as-assumed", own.range,
         general.is_number() ? "this assumption never holds"
                             : fmt::format("the assumption {} does not hold{}",
                                           excerpt(spelled(general).text()), parameters.where_fixed()));
  }
  if (!parameters.assumptions.empty()) check_domain(program);
}

}  // namespace mkc
