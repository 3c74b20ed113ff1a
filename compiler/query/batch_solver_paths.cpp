// The part of the BatchSolver that answers `ltl`, as the chance of a goal in a product with an automaton.

#include "compiler/query/batch_solver.h"
#include "runtime/markov/path_formula.h"

namespace mkc {
namespace {

bool is_temporal(const Code& code) {
  if (code.instruction == Instruction::Question)
    return code.index >= static_cast<std::uint32_t>(Question::NextTime) &&
           code.index <= static_cast<std::uint32_t>(Question::Until);
  return (code.instruction == Instruction::Not || code.instruction == Instruction::And ||
          code.instruction == Instruction::Or) &&
         std::ranges::any_of(code.operands, is_temporal);
}

/// The atoms are the greatest parts that speak of one state.
struct ReadFormula {
  using Kind = PathFormula::Kind;

  explicit ReadFormula(const Argument& written) : whole(written) { part_for(*written.code); }

  std::uint32_t negated(std::uint32_t part) { return formula.add(Kind::Not, part); }

  std::uint32_t part_for(const Code& code) {
    if (!is_temporal(code)) {
      atoms.push_back({&code, whole.captured});
      return formula.add(Kind::Atom, static_cast<std::uint32_t>(atoms.size() - 1));
    }
    const bool is_dual = code.instruction == Instruction::Or || is_question(code, Question::Always);
    const auto dual = [&](std::uint32_t part) { return is_dual ? negated(part) : part; };
    std::uint32_t first = dual(part_for(code.operands[0]));
    if (code.instruction == Instruction::Not) return negated(first);
    if (is_question(code, Question::NextTime)) return formula.add(Kind::Next, first);
    if (code.instruction == Instruction::Question && code.operands.size() == 1)
      return dual(formula.add(Kind::Until, formula.add(Kind::True), first));
    for (const Code& operand : std::span(code.operands).subspan(1))
      first = formula.add(code.instruction == Instruction::Question ? Kind::Until : Kind::And, first,
                          dual(part_for(operand)));
    return dual(first);
  }

  const Argument& whole;
  PathFormula formula;
  std::vector<Argument> atoms;
};

}  // namespace

template <class Number>
Table<ValueOrLaw> BatchSolver<Number>::path_chances() {
  Table<ValueOrLaw> table(starts_.size());
  for (const Request* request : batch_.questions) {
    const ReadFormula read(*request->reward);
    const FormulaProduct product(graph(), starts_, read.formula, arguments_.tester(read.atoms),
                                 batch_.budget);
    Table<Number> chances = batch_.timings("solve", [&] {
      return reach_chances<Number>(
          {product.graph, chain_.time, product.marks, product.starts, batch_.solver.precision, batch_.budget},
          prospects(product.graph, product.marks));
    });
    for (std::size_t i = 0; i < table.size(); ++i)
      table[i].push_back({{AnswerValue::of(std::move(chances[i][0]))}});
  }
  return table;
}

template Table<ValueOrLaw> BatchSolver<RationalFunction>::path_chances();
template Table<ValueOrLaw> BatchSolver<Ball>::path_chances();

}  // namespace mkc
